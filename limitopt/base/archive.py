"""Read an .npz file of plain numbers without trusting it."""

import io
import math
import os
import zipfile
import zlib
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from limitopt.base.errors import InputError
from limitopt.base.reading import read_bytes

MAX_BYTES = 300_000_000
_MAX_ARRAYS = 20_000


def _too_large() -> InputError:
    return InputError(f"unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")


def _array(content: bytes) -> NDArray[np.generic]:
    """The header's shape is checked against the data, since numpy would allocate it first."""
    stream = io.BytesIO(content)
    version = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, kind = read_header(stream)
    if kind.kind not in "fiu" or math.prod(shape) * kind.itemsize != len(content) - stream.tell():
        raise ValueError("an array is not plain numbers, or is not of its stated size")
    return npy.read_array(io.BytesIO(content), allow_pickle=False)


def read_arrays(path: str | os.PathLike[str]) -> dict[str, NDArray[np.generic]]:
    content = read_bytes(path, MAX_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > _MAX_ARRAYS or sum(each.file_size for each in members) > MAX_BYTES:
                raise _too_large()
            arrays = {}
            for member in members:
                # Only these two are unpacked in bounded steps.
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise ValueError("it is packed in an unknown way")
                with archive.open(member) as file:
                    name = member.filename.removesuffix(".npy")
                    arrays[name] = _array(file.read(member.file_size))
            # Narrow numbers take eight bytes each once they are used.
            if 8 * sum(each.size for each in arrays.values()) > MAX_BYTES:
                raise _too_large()
            return arrays
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        EOFError,
        RuntimeError,
        SyntaxError,
        TokenError,
        OverflowError,
        TypeError,
    ) as error:
        raise InputError(
            f"is not a saved result, or is damaged ({error}): write one with `solve --save`"
        ) from None
