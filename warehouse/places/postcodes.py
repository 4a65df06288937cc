"""What a postcode says about a place."""

import re

from warehouse.places.names import country_of

# The first three digits of each state's ZIP codes, as the US Postal Service assigns them.
ZIP_PREFIXES = """
    MA 010-027 RI 028-029 NH 030-038 ME 039-049 VT 050-059 CT 060-069 NJ 070-089 NY 100-149 PA 150-196 DE 197-199
    DC 200-200 VA 201-201 DC 202-205 MD 206-219 VA 220-246 WV 247-268 NC 270-289 SC 290-299 GA 300-319 FL 320-349
    AL 350-369 TN 370-385 MS 386-397 GA 398-399 KY 400-427 OH 430-459 IN 460-479 MI 480-499 IA 500-528 WI 530-549
    MN 550-567 SD 570-577 ND 580-588 MT 590-599 IL 600-629 MO 630-658 KS 660-679 NE 680-693 LA 700-714 AR 716-729
    OK 730-749 TX 750-799 CO 800-816 WY 820-831 ID 832-838 UT 840-847 AZ 850-865 NM 870-884 TX 885-885 NV 889-898
    CA 900-961 HI 967-968 OR 970-979 WA 980-994 AK 995-999
"""
_ZIP_STATES = {
    prefix: f"US-{state}"
    for state, low, high in re.findall(r"(\w\w) (\d+)-(\d+)", ZIP_PREFIXES)
    for prefix in range(int(low), int(high) + 1)
}
OWN_SHAPES = {"GBR": r"[A-Z]{1,2}\d[A-Z\d]? \d[ABD-HJLNP-UW-Z]{2}", "CAN": r"[A-Z]\d[A-Z] ?\d[A-Z]\d"}
POSTCODE = re.compile(
    rf"""(?<![\w-])(
        {"|".join(OWN_SHAPES.values()).replace(" ", "[ ]")}
      | \d{{4}}[ ]?[A-Z]{{2}}(?=[ ]\w)                  # 1012 JS Amsterdam
      | (?:[A-Z]{{1,2}}-)?
        (?: \d{{4,6}}(?:-\d{{3,4}})?                    # 10115, 02114-1234, CH-8001
          | \d{{2,3}}-\d{{3,4}} | \d{{3}}[ ]\d\d )      # 00-901 Warszawa, 100-0005 Tokyo, 111 22 Stockholm
    )(?![\w-])""",
    re.VERBOSE,
)


def country_by_shape(postcode: str) -> str | None:
    """The country that alone has postcodes of this shape."""
    return next((country for country, shape in OWN_SHAPES.items() if re.fullmatch(shape, postcode)), None)


def state_of_zip(postcode: str) -> str | None:
    """A spreadsheet drops a ZIP code's leading zero, so four digits count too."""
    digits = re.fullmatch(r"(\d{4,5})(-\d{4})?", postcode)
    return _ZIP_STATES.get(int(digits[1]) // 100) if digits else None


def confirms(postcode: str, area: str) -> bool:
    if country_of(area) == "AUS" and area != "AUS":
        return bool(re.fullmatch(r"\d{4}", postcode))
    return area == state_of_zip(postcode) or country_of(area) == country_by_shape(postcode)
