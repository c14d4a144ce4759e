"""An analysis as a page: the verdict, the density matrix with its witnesses, and the patching graph."""

from patchtour.report.findings import Findings
from patchtour.report.html.charts.density import density_figures
from patchtour.report.html.charts.subtours import patching_figure
from patchtour.report.html.rendering import render


def analysis_page(findings: Findings) -> str:
    analysis = findings.analysis
    figures = density_figures(analysis) if analysis.density.size else []
    return render(
        "analysis.html", findings=findings, figures=[*figures, patching_figure(findings.table, analysis)]
    )
