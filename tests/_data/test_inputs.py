import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import sparse

from knndiv._data.inputs import to_dataset
from knndiv._data.tables.selection import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

TABLE = np.arange(12.0).reshape(6, 2)
FRAME = pd.DataFrame(TABLE, columns=["age", "dose"])
GAPS = st.sampled_from([None, np.nan, pd.NA, pd.NaT, "", " ", "NA", "n/a", "?", "NULL", "#N/A"])


def huge(rows, columns):
    return np.broadcast_to(0.0, (rows, columns))


def contents(dataset):
    return {c.name: (c.kind, c.levels, c.values.tobytes()) for c in dataset.columns}


@pytest.mark.parametrize("convert", [np.asarray, pd.DataFrame])
def test_clean_numbers_are_kept_bit_for_bit_in_one_copy(convert):
    samples = np.random.default_rng(0).normal(size=(2, 5000, 40))
    x0, x1 = map(convert, samples)
    tracemalloc.start()
    columns = to_dataset(x0, x1).columns
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal([column.values for column in columns], np.hstack(samples.mT))
    assert not np.shares_memory(columns[0].values, samples)
    assert peak < 1.2 * samples.nbytes


def test_arrays_do_not_load_pandas():
    code = (
        "import sys; from knndiv._data.inputs import to_dataset; x = [1, 2, 2, float('nan'), 3];"
        "to_dataset(x, x, groups=(x, x), categories=[0]); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@settings(max_examples=30)
@given(st.integers(0, 99), st.lists(GAPS, min_size=6, max_size=6), st.permutations(range(3)))
def test_spelling_of_gaps_and_order_of_columns_change_nothing(seed, spellings, order):
    rng = np.random.default_rng(seed)
    cells = {
        "x": rng.normal(size=60),
        "colour": rng.choice([*"rgb"], 60),
        "ok": rng.random(60) < 0.5,
    }
    plain = pd.DataFrame(cells).astype(object).mask(rng.random((60, 3)) < 0.4)
    spelled = plain.copy()
    for (row, column), gap in zip(np.argwhere(plain.isna()), spellings * 60, strict=False):
        spelled.iat[row, column] = gap
    found = to_dataset(spelled[:30].iloc[:, order], spelled[30:])
    assert contents(found) == contents(to_dataset(plain[:30].infer_objects(), plain[30:]))


@pytest.mark.parametrize(
    ("x0", "x1", "message"),
    [
        (TABLE + 1j, TABLE, "not real numbers"),
        (TABLE[:1], TABLE, "x0 has 1 row, and at least 5"),
        (TABLE, [], "x1 has 0 rows"),
        (TABLE, TABLE[:, :1], "x0 has 2 columns and x1 has 1"),
        (TABLE[:, :0], TABLE[:, :0], "no columns"),
        (np.ones((6, 2, 2)), TABLE, "3 dimensions"),
        (1.0, TABLE, "0 dimensions"),
        ([[1, 2], [3]], TABLE, "differ in length"),
        ({"a": range(6), "b": range(7)}, FRAME, "differ in shape"),
        (FRAME, FRAME.rename(columns={"age": "years"}), "only one sample has 'age', 'years'"),
        (FRAME[["age", "age"]], FRAME, "several columns named 'age'"),
        (huge(5, MAX_COLUMNS + 1), huge(5, MAX_COLUMNS + 1), "Select columns"),
        (sparse.coo_array((5, 10**12)), sparse.coo_array((5, 10**12)), "Select columns"),
        (sparse.coo_array((10**12, 5)), sparse.coo_array((5, 5)), "subsample"),
        (huge(MAX_ROWS, 1), huge(5, 1), "subsample"),
        (huge(MAX_CELLS // 1000, 1000), huge(5, 1000), "subsample"),
    ],
)
def test_bad_input_names_its_cause(x0, x1, message):
    with pytest.raises(ValueError, match=message) as caught:
        to_dataset(x0, x1)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
