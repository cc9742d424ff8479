"""Open a drawing with ezdxf, and turn its failures into plain errors."""

import io
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.const import DXFError

from limitopt.base.errors import InputError
from limitopt.base.reading import read_bytes
from limitopt.importers.dxf.log import ImportLog

MAX_BYTES = 30_000_000


class _ToLog(logging.Handler):
    """ezdxf logs what it repairs or drops, which would otherwise be printed."""

    def __init__(self, log: ImportLog) -> None:
        super().__init__(logging.WARNING)
        self._log = log

    def emit(self, record: logging.LogRecord) -> None:
        self._log.warn(f"the file has a flaw: {record.getMessage()[:200]}")


def _read(path: str, content: bytes, log: ImportLog) -> Drawing:
    try:
        return readfile(path, errors="replace")
    except Exception as error:  # ezdxf lets through whatever a damaged file causes
        try:
            drawing, audit = recover.read(io.BytesIO(content), errors="replace")
        except Exception:
            raise error from None
        if not len(drawing.modelspace()):
            raise
    log.warn(
        "the file is damaged, and was repaired as it was read: compare the model with the "
        "drawing, since parts may be missing"
    )
    for entry in [*audit.errors, *audit.fixes]:
        log.warn(f"the file has a flaw: {entry.message[:200]}")
    return drawing


@contextmanager
def open_drawing(path: str | os.PathLike[str], log: ImportLog) -> Iterator[tuple[Drawing, object]]:
    """Yield the drawing and its code for units. Read its entities inside the block.

    ezdxf checks little as it loads, so damage may show only when an entity is used.
    """
    content = read_bytes(path, MAX_BYTES)
    if re.match(rb"AC\d{4}", content):
        raise InputError("is a DWG file: save it as DXF")
    logger, handler = logging.getLogger("ezdxf"), _ToLog(log)
    logger.addHandler(handler)
    try:
        drawing = _read(os.fspath(path), content, log)
        # ezdxf gives a drawing without a header one that says metres.
        yield drawing, drawing.header.get("$INSUNITS") if b"$INSUNITS" in content else None
    except InputError:
        raise
    except OSError:
        raise InputError("is not a DXF file: save the drawing as DXF") from None
    except Exception as error:  # ezdxf lets through whatever a damaged file causes
        cause = f" ({' '.join(str(error)[:200].split())})" if isinstance(error, DXFError) else ""
        raise InputError(f"is damaged{cause}: audit the drawing and save it again") from error
    finally:
        logger.removeHandler(handler)
