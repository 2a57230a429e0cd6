"""A file as the parts of an upload. The service does the parsing."""

import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path, PureWindowsPath
from typing import IO, Any, TypeAlias

from ._credentials import FilePath
from ._requests import Labels, new_id
from .errors import ParedownError
from .settings import TableSettings, table_options
from .v1.problem_pb2 import UploadHeader

# Told the bytes sent so far, and the total.
OnProgress: TypeAlias = Callable[[int, int], None]

_CHUNK_BYTES = 512 * 1024


class Upload(ExitStack):
    def __init__(
        self,
        path: FilePath,
        settings: TableSettings,
        progress: OnProgress | None,
        labels: Labels = None,
    ) -> None:
        super().__init__()
        self._path, self._progress = Path(path), progress
        self._reading = threading.Lock()
        options = table_options(settings)
        self._files = {"chunk": self._open(self._path)}
        name = os.fsencode(self._path.name).decode(errors="replace")
        size = _size(self._files["chunk"])
        self._header = UploadHeader(
            request_id=new_id(), file_name=name, options=options, size_bytes=size, labels=labels
        )

    def _open(self, path: Path) -> IO[bytes]:
        try:
            file: IO[bytes] = self.enter_context(path.open("rb"))
            if not file.seekable():
                # A pipe can be read only once, and a retry needs it again.
                pipe, file = file, self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                shutil.copyfileobj(pipe, file)
                file.flush()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise ParedownError(f"Cannot read {path}: {cause}.", reason="FILE_UNREADABLE") from None
        return file

    def add_table_if_asked(self, error: ParedownError) -> bool:
        """A model may name a table. Only a file in or under the model's folder is ever sent."""
        if error.reason != "TABLE_NEEDED" or "table_chunk" in self._files:
            return False
        named = PureWindowsPath(error.details["file"])
        if named.anchor or ".." in named.parts:
            message = (
                f"The table {error.details['file']} must be in the model's folder, or under it."
            )
            raise ParedownError(message, reason="MODEL_INVALID")
        self._files["table_chunk"] = self._open(self._path.parent.joinpath(*named.parts))
        return True

    def parts(self, kind: Callable[..., Any]) -> Iterator[Any]:
        yield kind(header=self._header)
        sent, total = 0, sum(map(_size, self._files.values()))
        for field, file in self._files.items():
            # An abandoned try may still be reading, so no two share a position.
            for offset in range(0, max(_size(file), 1), _CHUNK_BYTES):
                with self._reading:
                    file.seek(offset)
                    chunk = file.read(_CHUNK_BYTES)
                yield kind(**{field: chunk})
                sent += len(chunk)
                if self._progress:
                    self._progress(sent, total)


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size
