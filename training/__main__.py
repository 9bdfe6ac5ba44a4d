"""Rebuild the models: `python -m training DATA`."""

import argparse
import os
from pathlib import Path

SEED = 0
NETWORK_CLIPS, NETWORK_STEPS = 360_000, 112_000
TREE_CLIPS = 60_000
PARTS = ("network", "trees", "types")
RESOURCES = Path(__file__).parent.parent / "resources"


def main() -> None:
    # Set before NumPy loads: one thread keeps the order of sums, and so the models, the same.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from training.records import DATABASES

    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("data", type=Path, help=f"the folder that holds {', '.join(DATABASES)}")
    parser.add_argument("--out", type=Path, default=RESOURCES, help="where the models go")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="what to rebuild")
    arguments = parser.parse_args()
    for database in DATABASES:
        if not (arguments.data / database).is_dir():
            parser.error(f"{arguments.data} has no folder {database}.")
    arguments.out.mkdir(parents=True, exist_ok=True)
    rebuild(arguments.data, arguments.out, arguments.only)


def rebuild(data: Path, out: Path, parts: list[str]) -> None:
    """Each part has a seed of its own, so that it comes out the same when it is built alone."""
    import numpy as np

    from qrsreview.arrays import NamedArrays
    from training.beat_trees import train_beat_trees
    from training.clips import ClipMaker
    from training.network import train_network
    from training.records import load_material

    def save(name: str, arrays: NamedArrays) -> None:
        np.savez_compressed(out / f"{name}.npz", allow_pickle=False, **arrays)
        print(out / f"{name}.npz")

    material = load_material(data)
    for_network, for_trees = (
        ClipMaker(material, rng) for rng in np.random.default_rng(SEED).spawn(2)
    )
    if "network" in parts:
        save("beat_network", train_network(for_network, NETWORK_CLIPS, NETWORK_STEPS))
    if "trees" in parts:
        network = dict(np.load(out / "beat_network.npz"))
        save("beat_trees", train_beat_trees(for_trees, network, TREE_CLIPS))
    if "types" in parts:
        from training.types.train import train_types

        for name, arrays in train_types(data, SEED).items():
            save(name, arrays)


if __name__ == "__main__":
    main()
