import numba
import numpy as np
import pytest

from planning.solver.backends.kernel_struct import FloatRows, Ints, KernelStruct


class Tally(KernelStruct):
    total: float
    calls: int


class Sheet(KernelStruct):
    tally: Tally
    rows: FloatRows
    marks: Ints


def test_python_and_a_kernel_see_the_same_fields():
    @numba.njit
    def add(sheet, row):
        sheet.tally.total += sheet.rows[row][2]
        sheet.tally.calls += 1
        sheet.marks[row] = 7

    sheet = Sheet(tally=Tally(total=0.5), rows=np.arange(6).reshape(3, 2).T, marks=[0, 0])

    add(sheet, 1)

    assert (sheet.tally.total, sheet.tally.calls, sheet.marks.tolist()) == (5.5, 1, [0, 7])


def test_structs_of_one_name_in_two_modules_are_not_confused():
    fields = {"__annotations__": {"calls": int, "total": float}, "__module__": "elsewhere"}
    namesake = type("Tally", (KernelStruct,), fields)
    total = numba.njit(lambda tally: tally.total)

    assert (total(Tally(total=1.5)), total(namesake(total=2.5))) == (1.5, 2.5)


def test_a_misspelt_field_or_an_array_of_the_wrong_shape_is_refused():
    with pytest.raises(TypeError, match="no field totl"):
        Tally(totl=1)
    with pytest.raises(TypeError, match="rows must have 2 dimensions"):
        Sheet(tally=Tally(), rows=[1.0], marks=[0])
