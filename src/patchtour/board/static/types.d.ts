// What the server sends. docs/board.md describes the routes.

interface Order {
  name: string;
  product: number;
  status: "open" | "running" | "frozen";
  start: number;
  finish: number;
  stop_start: number;
  stop_end: number;
  is_cleaned: boolean;
  due: number | null;
  due_text: string;
  run_text: string;
  stop_text: string;
  late_text: string;
}

type Span = [number, number];
type PeriodKind = "downtime" | "overtime";

interface Week {
  has_dates: boolean;
  begin: number;
  end: number;
  closed: Span[];
  lines: { name: string; load: number; closed: Span[]; orders: Order[] }[];
  periods: {
    kind: PeriodKind;
    index: number;
    line: number | null;
    reason: string;
    begin: number;
    end: number;
  }[];
  products: { name: string; fill: string }[];
  late: { name: string; reason: string | null }[];
  remedies: string[] | null;
  done: string[];
  at_fault: string[];
}

/** An order with its place in the plan. */
interface Placed {
  order: Order;
  line: number;
  position: number;
}

interface Summary {
  name: string;
  subject: string;
  headline: string;
  cautions: string[];
  totals: [string, string][];
  status: string;
  certainty: string;
  reason: string;
}

interface Comparison {
  changes: { name: string; change: string; is_worse: boolean }[];
  moved: string[];
  broken: string[];
  is_by_hand?: boolean;
}

interface Search {
  seconds: number;
  limit: number;
  is_explaining: boolean;
  summary: Summary | null;
  week: Week | null;
}

interface Board {
  version: number;
  search: Search | null;
  notice: string;
  is_open: boolean;
  undo: string | null;
  redo: string | null;
  downloads: Record<string, string>;
  summary: Summary | null;
  week: Week | null;
  comparison: Comparison | null;
  finding: string | null;
}

interface FormField {
  label: string;
  holds: string;
  help: string;
  value: string;
  choices: string[] | null;
}

interface ReadingOption {
  name: string;
  flag: string;
  label: string;
  group: string;
  help: string;
  choices: string[];
  is_repeatable: boolean;
  values: string[];
  in_the_file: string[];
}

interface ColumnReading {
  column: string;
  heading: string;
  use: string;
  role: string | null;
  unit: string | null;
  evidence: string | null;
  values: string[];
  choice: string;
}

interface SheetReading {
  file: string;
  sheet: string | null;
  use: string;
  role: string | null;
  summary: string;
  dropped: string[];
  columns: ColumnReading[];
  choice: string;
  choices: string[];
  column_choices: string[];
}

interface Excerpt {
  title: string;
  letters: string[];
  numbers: number[];
  rows: string[][];
  row: number | null;
  column: number | null;
}

interface Reading {
  files: { name: string; role: string }[];
  roles: Record<string, string>;
  is_remembered: boolean;
  is_start_suggested: boolean;
  is_week: boolean;
  refusal: string | null;
  excerpt: Excerpt | null;
  subject: string;
  notices: string[];
  ignored: string[];
  warnings: string[];
  hours: string[];
  sheets: SheetReading[];
  options: ReadingOption[];
}
