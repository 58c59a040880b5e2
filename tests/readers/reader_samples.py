"""Small made-up spectra, and the files that hold them."""

import io
import json

import numpy as np
import openpyxl

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers import read_spectra

NM = np.arange(400.0, 701.0, 20.0)


def bell(peak, nm=NM, height=0.9):
    return np.round(0.0123 + height * np.exp(-(((nm - peak) / 45) ** 2)), 4)


R, G, B = bell(605, height=0.7), bell(535), bell(455, height=0.8)


def read(content, kind, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_spectra(data, "mine.csv", kind, ReadOptions(**options))


def said(spectra):
    return " ".join(spectra.notes)


def table(header, *columns, separator=","):
    """Return columns as text, under a header if there is one."""
    rows = (
        separator.join(cell if isinstance(cell, str) else f"{cell:.10g}" for cell in row)
        for row in zip(*columns, strict=True)
    )
    return "\n".join([header, *rows] if header else rows) + "\n"


def across(corner, nm, curves):
    rows = {corner: nm, **curves}
    return "".join(f"{name},{','.join(f'{x:.10g}' for x in row)}\n" for name, row in rows.items())


def workbook(sheets, percent_column=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
        for cell in sheet[percent_column] if percent_column else ():
            cell.number_format = "0.00%"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def rawtoaces(names=("R", "G", "B"), curves=(R, G, B)):
    data = {f"{nm:g}": row for nm, row in zip(NM, np.transpose(curves).tolist(), strict=True)}
    spectral = {"units": "relative", "index": {"main": names}, "data": {"main": data}}
    return json.dumps({"header": {}, "spectral_data": spectral}, indent=1)


def dcamprof(bands=(400, 700, 20)):
    curves = {"red_ssf": list(R), "green_ssf": list(G), "blue_ssf": list(B)}
    document = {"camera_name": "a // b", "ssf_bands": list(bands), **curves}
    return "// made up\n/* [ */" + json.dumps(document, indent=1)


def cgats(keywords="", scale=1):
    fields = " ".join(f"SPEC_{nm:g}" for nm in NM)
    sets = "".join(
        f'{number} "{name}" 255 {" ".join(f"{x:.10g}" for x in curve * scale)}\n'
        for number, (name, curve) in enumerate({"brick red": R, "leaf": G}.items(), 1)
    )
    return (
        f"CGATS.17\n{keywords}\nBEGIN_DATA_FORMAT\nSAMPLE_ID SAMPLE_NAME RGB_R {fields}\n"
        f"END_DATA_FORMAT\nNUMBER_OF_SETS 2\nBEGIN_DATA\n{sets}END_DATA\n"
    )


def tm27(quantity="radiance"):
    points = "".join(
        f'<SpectralData wavelength="{nm:g}">{value}</SpectralData>\n'
        for nm, value in zip(NM, G, strict=True)
    )
    return (
        '<?xml version="1.0"?>\n<IESTM2714 xmlns="iestm2714">\n'
        "<Header><Description>Desk lamp</Description></Header>\n<SpectralDistribution>\n"
        f"<SpectralQuantity>{quantity}</SpectralQuantity>\n{points}"
        "</SpectralDistribution>\n</IESTM2714>\n"
    )


def camspec():
    nm = np.arange(400.0, 721.0, 10.0)
    rows = ["\t".join(map(str, bell(peak, nm))) for peak in (600, 530, 460, 610, 540, 450)]
    return "\n".join(["Acme One", *rows[:3], "Acme 2", *rows[3:]]) + "\n"


def ocean():
    header = f"Made up\nNumber of Pixels in Spectrum: {len(NM)}\n>>>>>Begin Spectral Data<<<<<"
    return table(header, NM, 100 * G, separator="\t")


def perkinelmer(ordinate="%T", values=100 * G):
    header = f"PE UV\n200\n1\n#GR\nnm\n{ordinate}\n1.0\n0.0\n700\n-20\n{len(NM)}\n8\n91\n1\n#DATA"
    return table(header, NM[::-1], values[::-1], separator="\t")
