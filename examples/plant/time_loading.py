"""Time how long a large table of orders takes to load, as the command reads it.

python examples/plant/time_loading.py --orders 1000000
"""

import argparse
import gc
import random
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from hmapp.formats.instances import read_map
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.task_files import read_task_file

MORNING = datetime(2026, 3, 2, 6)
RELEASES: dict[str, Callable[[float], object]] = {
    "seconds": lambda seconds: round(seconds, 2),
    "dates": lambda seconds: MORNING + timedelta(seconds=round(seconds)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000)
    parser.add_argument("--urgent", action="store_true", help="add priorities and deadlines")
    arguments = parser.parse_args()
    gc.set_threshold(100_000)  # as the command has it
    plant = read_map(Path(__file__).with_name("plant.lif.json"))
    places = [plant.show(place).strip("'") for place in plant.places(plant.free.nonzero()[0])]
    for kind, release in RELEASES.items():
        draw = random.Random(0)
        header = "id,release,pickup,dropoff,dwell" + ",priority,deadline" * arguments.urgent
        rows = (
            f"O{n},{release(5.17 * n)},{','.join(draw.sample(places, 2))},{draw.randrange(30)}"
            + (f",{n % 3},{release(5.17 * n + 900)}" if arguments.urgent else "")
            for n in range(arguments.orders)
        )
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "orders.csv")
            table.write_text("\n".join([header, *rows]))
            began = time.perf_counter()
            orders = read_task_file(table, plant, OrderOptions())
            seconds = time.perf_counter() - began
        print(f"{len(orders.listed):,} orders with {kind} load in {seconds:.1f} s")


if __name__ == "__main__":
    main()
