"""Storing a result as a folder. docs/results.md describes the format, which every later version must read."""

from windpm_core.results.storage.record import ARRAYS, FORMAT, FRONT, RECORD, REPORT, SCHEDULES, read_document
from windpm_core.results.storage.results import read_result, write_result

FILES = (FRONT, SCHEDULES, ARRAYS, REPORT, RECORD)

__all__ = ["FILES", "FORMAT", "RECORD", "REPORT", "read_document", "read_result", "write_result"]
