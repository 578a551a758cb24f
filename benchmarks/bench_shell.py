"""The shell model against CalculiX: agreement on stiffness, and speed at the same accuracy."""

from harness import median_seconds, report

from bellowsdesk.mechanics.convolution import Convolution
from calculix import MODULUS, SHAPES, solve


def ours(diameter, height, pitch, wall, thinning):
    return Convolution(diameter, height, pitch, wall, 0.3, diameter - height, thinning).rate(
        MODULUS
    )


if __name__ == "__main__":
    errors, ratios, times = [], [], []
    for shape in SHAPES:
        exact = solve(*shape, along=96, across=3)[0]
        errors.append(abs(ours(*shape) / exact - 1))
        # CalculiX gets the coarsest mesh that is itself within 2%.
        along = next(
            n for n in (6, 9, 12, 18, 24, 48, 96) if abs(solve(*shape, n, 1)[0] / exact - 1) <= 0.02
        )
        theirs = median_seconds(lambda s=shape, n=along: solve(*s, n, 1), 9)
        times.append(median_seconds(lambda s=shape: ours(*s), 51))
        ratios.append(theirs / times[-1])
    worst = max(errors)
    print(
        f"{'met   ' if worst <= 0.02 else 'MISSED'} stiffness of {len(SHAPES)} shapes: "
        f"at worst {worst:.1%} from CalculiX (at most 2%)"
    )
    detail = f"ours takes {max(times) * 1e3:.1f} ms at most; the best ratio is {max(ratios):.0f}"
    report("CalculiX / the shell model, at worst", min(ratios), detail, at_least=10)
