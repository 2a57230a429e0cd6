"""An uploaded file → a problem. The name only hints at the format; no path is ever opened."""

from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np
import polars as pl

from paredown.v1.model_pb2 import TableOptions

from ..errors import FailedPrecondition, Invalid, quoted
from .cells import Cells, Column
from .documents import malformed, read_json, read_yaml
from .inline import from_model
from .model_files import read_model
from .problem_data import ProblemData
from .tables import from_model_table, from_table


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    options: TableOptions
    # The table that a model names.
    table: bytes | None = None


def read_problem(upload: Upload) -> ProblemData:
    path = PurePosixPath(upload.name)
    if path.suffix.lower() not in (".yaml", ".yml", ".json"):
        return from_table(_cells(upload.content), upload.options, path.name)
    text = upload.content.decode(errors="replace")
    model = read_model(read_json(text) if path.suffix.lower() == ".json" else read_yaml(text))
    model.title = model.title or path.name
    if upload.options != TableOptions():
        raise Invalid("MODEL_INVALID", "Table flags do not apply to a model.")
    if not model.HasField("table") or model.strategies:
        return from_model(model)
    if upload.table is None:
        message = f"The model's table {quoted(model.table.file)} must be sent with it."
        raise FailedPrecondition("TABLE_NEEDED", message, details={"file": model.table.file})
    return from_model_table(model, _cells(upload.table), model.table.options)


def _cells(content: bytes) -> Cells:
    separator = "\t" if b"\t" in content.partition(b"\n")[0] else ","
    try:
        frame = pl.read_csv(content, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError as error:
        raise malformed(f"The table cannot be read: {str(error).splitlines()[0]}") from None
    if not frame.height:
        raise malformed("The table has no rows.")
    return Cells([Column(s.name, s) for s in frame], np.arange(frame.height) + 2)
