import pytest
from matplotlib.figure import Figure

from recognizer.workbench.explain import panels


@pytest.mark.parametrize(("pause", "tallest", "texts"), [(90, 6, ["pause\n+90"]), (5, 5, [])])
def test_a_costly_pause_does_not_flatten_the_phones(pause, tallest, texts):
    axes = Figure().add_subplot(xlim=(0, 3))
    bars = [panels.Bar(0, 2, {"search": pause}, True), panels.Bar(2, 3, {"search": 4}, False)]
    panels.evidence(axes, bars)
    assert [each.get_height() for each in axes.patches] == pytest.approx([tallest, 4])
    assert [each.get_text() for each in axes.texts] == texts
