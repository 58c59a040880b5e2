"""A small result of each kind, from embedded and made-up data alone."""

import prefilter_cli

from support import GRID, ROOT, SMALL, SMOOTH, bell, camera_file, chart, photo_of, run, write_curves

NIKON = "nikon-5100-npl"
NOISE = {"electrons": 1e5, "exposure": "matched", "draws": 5}


def results(folder):
    """Return them by name. The input files are written in `folder`."""
    leds = [bell(centre, 30) for centre in range(420, 690, 50)]
    lamp = write_curves(folder / "lamp.csv", GRID, leds, "nm,K,L,M,N,O,P")
    lens = write_curves(folder / "lens.csv", GRID, [0.9 - 0.3 * bell(400, 40)], "nm,T")
    other = camera_file(folder / "camera.csv")
    stock = {"folder": ROOT / "configs" / "synthetic-filters", "max_stack": 1}
    small = {**SMALL, "filter": SMOOTH | {"size": 3}}
    design = run("solve-data", small)
    layers = {"max_layers": 2, "starts": 1}
    coating = run("solve-coating", SMALL, coating=layers | {"field": 15})
    parts = prefilter_cli.tolerance(coating, trials=2)
    through = photo_of(NIKON, design.tables["filter"]["transmittance"])
    unlit = {"reflectances": "colorchecker", "photos": {"rgb": photo_of(NIKON)}}
    calibrated = prefilter_cli.calibrate(camera=NIKON, chart=unlit)
    prefilter_cli.save_result(calibrated, folder / "calibrated")
    return {
        "noise": run(
            "solve-noise", SMALL, test={"holdout": 0.5}, solver={"method": "als", "iterations": 2}
        ),
        "folds": run("evaluate", SMALL, test={"folds": 2, "radiances": "cie-led"}),
        "sample": run("sample", small, sampling={"count": 5}),
        "pick": run("pick", SMALL, stock=stock),
        "field-coating": coating,
        "tolerance": parts,
        "acceptance": prefilter_cli.tolerance(parts, measured=0.9 * coating.transmittance),
        "sweep": prefilter_cli.sweep(small, sweep={"over": {"filter.min": [0.2]}}, workers=1),
        "fleet": run("solve-data", small, cameras=[NIKON, other], optics=lens),
        "shared-matrix": run("solve-data", small, matrices="shared"),
        "two-shots": run("solve-noise", small, shots=2, noise=NOISE),
        "estimate": prefilter_cli.estimate(chart=chart(photo_of(NIKON), prior="camera")),
        "verify": prefilter_cli.verify(SMALL, filter=design, chart=chart(through)),
        "calibrate": calibrated,
        "calibrate-filter": prefilter_cli.calibrate(filter=design, chart=chart(through)),
        "from-a-photo": prefilter_cli.solve_data(camera=calibrated, filter=small["filter"]),
        "profile-check": prefilter_cli.verify(profile=folder / "calibrated", chart=unlit),
        "root-polynomial": run("solve-data", small, correction="rpcc2", fit="delta-e"),
        "light": run("solve-light", SMALL, illuminants="D65", leds=lamp),
        "compare": run("compare", small, noise=NOISE, stock=stock),
    }
