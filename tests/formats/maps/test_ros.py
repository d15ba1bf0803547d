import numpy as np
import pytest
from PIL import Image

import hmapp
from hmapp.formats.instances import read_map


@pytest.fixture
def save(tmp_path):
    def save(pixels, **settings):
        Image.fromarray(np.array(pixels, np.uint8)).save(tmp_path / "m.png")
        usual = {"resolution": 0.05, "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.25}
        lines = [f"{key}: {value}\n" for key, value in (usual | settings).items()]
        (tmp_path / "m.yaml").write_text("".join(["image: m.png\n", *lines]))
        return tmp_path / "m.yaml"

    return save


MASK = {"mode": "scale", "free_thresh": 0.0, "occupied_thresh": 1.0}


@pytest.mark.parametrize(
    ("pixels", "settings", "drawing"),
    [
        ([255, 255], MASK, ".."),
        ([255, 254, 253, 0], MASK, "..@@"),  # 0.4% of occupancy is rounded to none
        ([255, 254], {"free_thresh": 0}, ".@"),
        ([204, 203], {"free_thresh": 0.2}, ".@"),
        ([51, 52], {"free_thresh": 0.2, "negate": "yes"}, ".@"),
        ([254, 205, 0], {}, ".@@"),
        ([254, 205, 0], {"mode": "scale"}, ".@@"),
        ([1, 50, 255], {"negate": 1}, ".@@"),
        ([0, 1, 255], {"mode": "raw"}, ".@@"),
        ([(255, 255, 0), (255, 0, 255), (205, 205, 205)], {}, ".@@"),  # yellow is bright
    ],
)
def test_a_pixel_is_free_as_in_nav2_unless_it_is_unknown(save, pixels, settings, drawing):
    grid = read_map(save([pixels], **settings))
    assert "".join(np.where(grid.free[0], ".", "@")) == drawing


def test_a_warning_says_where_nav2_would_read_unknown_space_as_free(save):
    strict = read_map(save([[254, 205, 0]], free_thresh=0.196))
    assert (strict.cell_size, strict.caveats) == (0.05, ())
    assert "unknown space are blocked" in read_map(save([[254, 205, 0]])).caveats[0]


def test_a_map_of_nothing_but_unknown_space_is_refused(save):
    with pytest.raises(hmapp.InputError, match=r"no pixel of .* is free"):
        read_map(save([[205, 0]]))


@pytest.mark.filterwarnings("ignore:.*unknown space")
def test_an_agent_goes_round_unknown_space(save, tmp_path):
    (tmp_path / "m.scen").write_text("version 1\n0\tm\t5\t2\t0\t0\t4\t0\t4\n")
    instance = hmapp.load(save([[254, 205, 205, 205, 254], [254] * 5]), tmp_path / "m.scen")
    assert hmapp.solve(instance, "cbs").soc == 6
