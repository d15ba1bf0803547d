import io

from PIL import Image

from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.views.partition_picture import partition_png
from tests.builders import DrawnPartitioner, grid_of


def test_regions_walls_and_both_directions_each_have_a_colour():
    drawing = "aaaabbbb aaaabbbb aaaabbb@"
    grid = grid_of(drawing)
    partition = partition_from_colours(grid, DrawnPartitioner(drawing).colour(None, None))
    image = Image.open(io.BytesIO(partition_png(grid, partition))).convert("RGB")
    scale = image.width / grid.width
    places = [(0.5, 0.5), (7.5, 0.5), (7.5, 2.5), (4, 0.5), (4, 1.5), (4, 2.5)]
    colours = [image.getpixel((int(x * scale), int(y * scale))) for x, y in places]
    assert len(set(colours[:5])) == 5
    assert colours[5] == colours[3]
