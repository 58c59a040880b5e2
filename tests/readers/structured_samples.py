"""Made-up files of the structured formats, written from each format's own description."""

import io
from itertools import groupby

import numpy as np
from reader_samples import NM, G, R, table
from scipy.io import savemat

COUNTS = np.round(G * 10_000).astype(int)


def _lettered(number, positive, negative):
    digits = str(abs(number))
    return (negative if number < 0 else positive)[int(digits[0])] + digits[1:]


def _squeezed(number):
    return _lettered(number, "@ABCDEFGHI", " abcdefghi")


def _differences(row, duplicates):
    tokens = [_lettered(step, "%JKLMNOPQR", " jklmnopqr") for step in np.diff(row)]
    runs = [(token, len(list(run))) for token, run in groupby(tokens)]
    if duplicates:
        tokens = [token + _lettered(count, " STUVWXYZs", "") * (count > 1) for token, count in runs]
    return _squeezed(row[0]) + "".join(tokens)


def jcamp_rows(form, nm, counts, width=5):
    """Return the lines of an (X++(Y..Y)) table, as McDonald and Wilks (1988) define its forms."""
    if form.startswith("DIF"):
        # Each line starts on the last value of the one before, and a last line holds only that.
        starts = [*range(0, len(nm) - 1, width), len(nm) - 1]
        rows = (_differences(counts[at : at + width + 1], form == "DIFDUP") for at in starts)
    else:
        spell = {"AFFN": " {}".format, "PAC": "{:+d}".format, "SQZ": _squeezed}[form]
        starts = range(0, len(nm), width)
        rows = ("".join(map(spell, counts[at : at + width])) for at in starts)
    return "".join(f"{nm[at]:g}{row}\n" for at, row in zip(starts, rows, strict=True))


def jcamp(form="DIFDUP", nm=NM, counts=COUNTS, title="gel", quantity="TRANSMITTANCE", width=5):
    if form == "XY":
        body = "##XYPOINTS=(XY..XY)\n" + table("", nm, counts, separator=", ")
    else:
        body = "##XYDATA=(X++(Y..Y))\n" + jcamp_rows(form, nm, counts, width)
    return (
        f"##TITLE={title}\n##JCAMP-DX=4.24 $$ made up\n##XUNITS=NANOMETERS\n##YUNITS={quantity}\n"
        f"##XFACTOR=1\n##YFACTOR=1E-4\n##FIRSTX={nm[0]:g}\n##LASTX={nm[-1]:g}\n"
        f"##NPOINTS={len(nm)}\n{body}##END=\n"
    )


def linked(*blocks):
    return f"##TITLE=all\n##DATA TYPE=LINK\n##BLOCKS={len(blocks)}\n{''.join(blocks)}##END=\n"


def jasco(quantity="TRANSMITTANCE", values=100 * G, separator="\t"):
    labels = {"TITLE": "gel", "ORIGIN": "JASCO", "XUNITS": "NANOMETERS", "YUNITS": quantity}
    header = "".join(f"{key}{separator}{value}\n" for key, value in labels.items())
    header += f"NPOINTS{separator}{len(NM)}\nXYDATA"
    footer = f"\n##### Extended Information\n[Comments]\nLight source{separator}340{separator}2\n"
    return table(header, NM[::-1], values[::-1], separator=separator) + footer


def rii_formula(formula, coefficients, span="0.35 2.5"):
    return (
        f"  - type: formula {formula}\n    wavelength_range: {span}\n"
        f"    coefficients: {coefficients}\n"
    )


def rii_table(names, um, *columns):
    rows = table("", um, *columns, separator=" ").splitlines(keepends=True)
    return f"  - type: tabulated {names}\n    data: |\n" + "".join(" " * 8 + row for row in rows)


def rii(*entries):
    data = "".join(entries)
    return f'# made up\nREFERENCES: "none"\nDATA:\n{data}CONDITIONS:\n    temperature: 293\n'


def cxf(objects=None, tag="ReflectanceSpectrum", start=' StartWL="400"'):
    """`objects` maps each name to its curves, by their colour specification."""
    objects = objects or {"brick": {"M0": R}, "leaf": {"M0": G}}
    samples = "".join(
        f'<Object Name="{name}" Id="c{number}"><ColorValues>\n'
        + "".join(
            f'<{tag}{start} ColorSpecification="{key}">{" ".join(map(str, curve))}</{tag}>\n'
            for key, curve in curves.items()
        )
        + "</ColorValues></Object>\n"
        for number, (name, curves) in enumerate(objects.items())
    )
    specifications = "".join(
        f'<ColorSpecification Id="{key}"><MeasurementSpec>'
        '<WavelengthRange StartWL="400" Increment="20"/></MeasurementSpec></ColorSpecification>\n'
        for key in sorted({key for curves in objects.values() for key in curves})
    )
    return (
        '<CxF xmlns="http://colorexchangeformat.com/CxF3-core"><Resources>\n'
        f"<ObjectCollection>\n{samples}</ObjectCollection>\n<ColorSpecificationCollection>\n"
        f"{specifications}</ColorSpecificationCollection>\n</Resources></CxF>\n"
    )


def sfu(kind="r", curves=(R, G), between="\n"):
    spectra = (between.join(f"{value:.4e}" for value in curve) + "\n" for curve in curves)
    return f"# made up\n#! t={kind} n={len(NM)} o=400.0 s=20.0\n\n" + "\n".join(spectra)


def sekonic(curves=(G,), titles=("desk",), separator=","):
    rows = [["Title", *titles], ["PPFD [umolm⁻²s⁻¹]", *["12.5"] * len(titles)], []]
    for stride in (5, 1):
        listed = zip(NM[::stride], np.transpose(curves)[::stride], strict=True)
        rows += [[f"Spectral Data {nm:g}[nm]", *map(str, values)] for nm, values in listed] + [[]]
    return "".join(separator.join(row) + "\n" for row in [*rows, ["bin1", "0.9", "0.2"]])


def matlab(compressed=False, **variables):
    buffer = io.BytesIO()
    savemat(buffer, variables, do_compression=compressed)
    # The header holds the time of writing, which would make the seeded damage differ by run.
    return b"MATLAB 5.0 MAT-file".ljust(116) + buffer.getvalue()[116:]


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()
