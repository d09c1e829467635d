"""How many items pass the reverse pick's threshold on the 60 instances and their given tours."""

from collections import defaultdict

from benchmarks.experiments import data
from rws_ref import score
from rws_ref.paper.packing import default_beta, threshold


def main() -> None:
    """Print the range for each category, with the paper's alpha and beta."""
    counts = defaultdict(list)
    for name, row in data.table("published").items():
        instance, tour = data.with_tour(name)
        scores = score(instance, tour)
        counts[row["category"]].append(
            int((scores > threshold(scores, default_beta(instance))).sum())
        )
    for category, passed in counts.items():
        print(f"category {category}: {min(passed)} to {max(passed)} items")


if __name__ == "__main__":
    main()
