import pytest

from harness.common.errors import HarnessError
from harness.common.formula import Formula


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("N*log2(N)**2", 256),
        ("n + N^1.5 * 2", 228),
        ("min(n*N, n + 1/eps**2)", 356),
        (" sqrt(n) / -2 ** 2 * -1e1", 25),
        ("(" * 99 + "n" + ")" * 99, 100),
        ("-" * 198 + "n", 100),
    ],
)
def test_it_is_arithmetic(text, value):
    assert Formula(text)(100, 1 / 16) == pytest.approx(value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9**9**9**9", "too large"),
        ("1e999", "positive and finite"),
        ("n - n", "but is 0"),
        ("N/(n-100)", "divides by zero at n = 100"),
        ("log(-n)", "undefined"),
        ("(-n)**0.5", "undefined"),
        ("(" * 5000 + "n" + ")" * 5000, "too deeply nested"),
        ("N*m", "unknown name 'm'"),
        ("exit(1)", "unknown name 'exit'"),
        (3, "must be text"),
        *(
            (text, "not arithmetic")
            for text in ["", "N log N", "2N", "n.real", "1if n else 2", "log(N, 2)", "True", "1j"]
        ),
        ("__import__('os').getpid()", "not arithmetic"),
    ],
)
def test_a_mistake_is_named(text, cause):
    with pytest.raises(HarnessError, match=cause):
        Formula(text)(100, 1 / 16)
