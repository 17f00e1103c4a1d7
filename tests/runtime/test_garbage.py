import gc

import pytest

from clutopss.runtime.garbage import uncollected


def test_the_collector_rests_inside_and_works_again_even_after_an_error():
    with pytest.raises(ValueError), uncollected():
        assert not gc.isenabled()
        raise ValueError
    gc.unfreeze()
    assert gc.isenabled()
