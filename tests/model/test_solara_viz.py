"""Mesa's own SolaraViz, with the lines in the manual."""

import ipyvuetify
import ipywidgets
import pytest
import solara

from spectrum_market import SpectrumModel, run
from tests.manual import file_in


def test_render_step_and_reset():
    names = {}
    exec(file_in("model.md", "app.py"), names)
    model = names["model"] = solara.reactive(names["model"])
    page = names["page"]
    page.args = (model, *page.args[1:])
    _, shown = solara.render(solara.AppLayout(children=[page]), handle_error=False)

    def press(label):
        shown.find(ipyvuetify.Btn, children=[label]).widget.click()

    def pictures():
        return [bytes(image.value) for image in shown.find(ipywidgets.Image).widgets]

    before = pictures()
    press("Step")
    press("Step")
    assert model.value.round == 2
    assert [old != new for old, new in zip(before, pictures(), strict=True)] == [True, True]
    shown.find(ipyvuetify.Slider, label="Buyers").widget.v_model = 20
    press("Reset")
    assert (model.value.round, len(model.value.buyers)) == (0, 20)
    model.value.run_model()
    assert (
        model.value.result().to_dict() == run("paper-capped", buyers=20, seed=1, step=5).to_dict()
    )
    shown.close()


def test_a_scenario_of_mesas_own_kind_gives_settings():
    scenarios = pytest.importorskip("mesa.experimental.scenarios", reason="new in Mesa 3.5")
    model = SpectrumModel(scenario=scenarios.Scenario(rng=4, channels=3), buyers=5)
    assert (model.settings.seed, len(model.sellers), len(model.buyers)) == (4, 3, 5)
