"""What someone who extends the papers uses."""

from support import camera_file


def test_a_bare_camera_is_shown_without_a_filters_figures(cli, tmp_path):
    other = camera_file(tmp_path / "other.csv")
    shown = cli("evaluate", "--set", f"test.cameras={other}").stdout
    assert "Vora-Value" in shown and "other.csv (test)" in shown
    assert not any(word in shown for word in ("transmittance", "exposure", "filtered", "stops"))
