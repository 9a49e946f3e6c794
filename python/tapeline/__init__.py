"""Validates JSON text, Python objects and Arrow columns against schemas in any notation.

>>> schema = Schema({"type": "integer"})
>>> schema.is_valid(b"7"), schema.is_valid_object("7")
(True, False)
"""

from tapeline._compat import Compat
from tapeline._errors import Error, GenerateError, SchemaError, SchemaWarning, ValidationError
from tapeline._infer import infer
from tapeline._native import VERSION, Record
from tapeline._options import Callbacks, Options
from tapeline._report import Report, ReportField, ReportPlace
from tapeline._schema import Schema
from tapeline._stream import Stream, StreamError, StreamOptions, Summary

__version__ = VERSION
__all__ = [
    "Callbacks",
    "Compat",
    "Error",
    "GenerateError",
    "Options",
    "Record",
    "Report",
    "ReportField",
    "ReportPlace",
    "Schema",
    "SchemaError",
    "SchemaWarning",
    "Stream",
    "StreamError",
    "StreamOptions",
    "Summary",
    "ValidationError",
    "infer",
]
