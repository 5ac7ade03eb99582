"""The results on one HTML page that needs no network, and its maps as images."""

from onboard.results.report.page import write_results_report as write_results_report
