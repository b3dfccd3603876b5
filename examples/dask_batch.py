"""Draws a batch in shards on a Dask cluster, and merges the shards' records.

    python dask_batch.py --scheduler ADDRESS --shards 64 --out-dir out -- models --size 256

What follows `--` are the arguments of `rastrum batch`. This script and every worker need the rastrum
package and Dask, and must see the models and the output folder under the same paths. Without
--scheduler, a cluster is started on this machine.
"""

import argparse
import sys

import rastrum
from distributed import Client

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="the cluster's scheduler")
    parser.add_argument("--shards", type=int, default=16, help="a few for each worker thread")
    parser.add_argument("--out-dir", required=True)
    parser.add_argument("--binary", help="ignored: the package draws the same pixels")
    parser.add_argument("batch", nargs="+", help="inputs and flags for `rastrum batch`")
    args = parser.parse_args()
    local = {} if args.scheduler else {"host": "127.0.0.1", "dashboard_address": None}
    try:
        keywords = rastrum.parse_batch_flags(args.batch) | {"out_dir": args.out_dir}
        with Client(args.scheduler, **local) as client:  # type: ignore[no-untyped-call]
            result = rastrum.batch(**keywords, client=client, shards=args.shards)
    except (OSError, rastrum.Error) as error:
        parser.exit(2, f"error: {error}\n")
    print("{} drawn, {} skipped, {} failed; see {}".format(*result))
    sys.exit(1 if result.failed else 0)
