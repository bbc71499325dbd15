"""The kinds of array that the methods pass, and the ways of grouping them that they share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Mask = NDArray[np.bool_]

_HASH_MULTIPLIER = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    """A quotient that is 0 where there is nothing to divide by."""
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)


def sums(codes: Integers, figures: Floats, size: int = 0) -> Floats:
    """The figures added up by code."""
    return np.bincount(codes, figures, size).astype(np.float64, copy=False)


def earlier_in_group(group: Integers) -> Integers:
    """For each row, how many rows before it belong to the same group."""
    order = np.argsort(group.astype(np.min_scalar_type(group.max(initial=0))), kind="stable")
    sizes, earlier = np.bincount(group), np.empty_like(order)
    earlier[order] = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return earlier


def factorize(keys: NDArray[Any]) -> tuple[Integers, Integers]:
    """Code integer keys in order of first appearance, and find each code's first row.

    It does the job of pandas' `factorize`. Importing pandas takes longer than coding a million
    rows.
    """
    keys = keys.view(np.uint64) if keys.itemsize == 8 else keys.astype(np.uint64)
    slots, first_rows = _hashed(keys, 1)
    used = np.flatnonzero(first_rows < len(keys))
    used = used[np.argsort(first_rows[used])]
    firsts = first_rows[used]
    first_rows[used] = np.arange(len(used))
    return first_rows[slots], firsts


def _hashed(keys: NDArray[np.uint64], attempt: int) -> tuple[Integers, Integers]:
    """Give each key a slot in a hash table, and find each slot's first row.

    The table starts small, to stay in the processor's cache. Keys that collide with an earlier one
    are hashed again into a larger table.
    """
    size, bits = len(keys), min(len(keys).bit_length() + 1, 14 + 4 * attempt)
    slots: Integers = keys.view(np.int64)
    if not (is_direct := keys.max(initial=0) <= 2 * size):
        hashes = keys * np.uint64(_HASH_MULTIPLIER * (2 * attempt - 1) % 2**64)
        slots = np.right_shift(hashes, 64 - bits, out=hashes).view(np.int64)
    first_rows = np.full(slots.max(initial=0) + 1, size, dtype=np.intp)
    np.minimum.at(first_rows, slots, np.arange(size))
    if is_direct or not len(
        lost := np.flatnonzero(keys.take(first_rows, mode="clip")[slots] != keys)
    ):
        return slots, first_rows
    more_slots, more_rows = _hashed(keys[lost], attempt + 1)
    slots[lost] = more_slots + len(first_rows)
    return slots, np.append(first_rows, np.append(lost, size)[more_rows])


def combined(*codes: Integers) -> Integers:
    """One code for each distinct combination, in order of first appearance."""
    joint = np.zeros(len(codes[0]), dtype=np.intp)
    for more in codes:
        joint = factorize(joint * (more.max(initial=0) + 1) + more)[0]
    return joint


def count_of(*codes: Integers) -> int:
    """How many distinct combinations there are."""
    return int(combined(*codes).max(initial=-1)) + 1
