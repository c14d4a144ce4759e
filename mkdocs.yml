site_name: patchtour
site_description: Puts jobs in the order that costs least to change over between, and proves it.
site_dir: build/site
use_directory_urls: false
exclude_docs: "*.py"
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - installing.md
  - tutorial.md
  - Using it:
      - board.md
      - scheduling.md
      - the-week.md
      - reading.md
      - standard-layout.md
      - input-files.md
      - rules.md
      - command.md
      - library.md
      - many-problems.md
      - furnaces.md
      - faq.md
  - How it works:
      - how-it-works.md
      - the-scheme.md
      - errata.md
      - theorems.md
      - open-questions.md
      - certificates.md
      - benchmarks.md
  - Reference:
      - api.md
      - glossary.md
      - code-map.md
