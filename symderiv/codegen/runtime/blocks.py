"""Arrays cut into blocks that fit a processor's cache."""

import math
from itertools import product

from .arguments import Array

Block = tuple[slice, ...]


def blocks(shape: tuple[int, ...], size: int) -> list[Block]:
    """Runs of at most `size` neighbouring cells that cover the shape."""
    if not shape:
        return [()]
    cut = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= size)
    step = math.ceil(shape[cut] / math.ceil(shape[cut] / (size // math.prod(shape[cut + 1 :]))))  # of even sizes
    leading = ([slice(place, place + 1) for place in range(length)] for length in shape[:cut])
    return list(product(*leading, [slice(start, start + step) for start in range(0, shape[cut], step)]))


def part(array: Array, block: Block) -> Array:
    """The array's share of a block. It has as many axes as the whole, or none."""
    if not array.ndim:
        return array
    if len(block) == 1:
        return array if len(array) == 1 else array[block]
    return array[tuple(cut if length > 1 else slice(None) for cut, length in zip(block, array.shape, strict=False))]
