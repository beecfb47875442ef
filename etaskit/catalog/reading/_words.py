"""The words of headers and dates, in lower case and without accents."""

import re
import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CLOCK_PARTS = ("year", "month", "day", "hour", "minute", "second")
TIME_ROLES = ("time", "date", "t", "decimal_year", "day_of_year", *CLOCK_PARTS, "millisecond")

# English first; then Spanish, Portuguese, French, Italian, German, Turkish, Japanese and Chinese.
_ALIASES = {
    "time": "datetime origintime otime ot timestring timestamp eventtime utc utctime utcdatetime "
    "origindatetime eventdatetime dateandtime isotime epoch epochtime unixtime unix "
    "unixtimestamp posixtime localtime hhmmss hhmmssss hhmmsscc hhmm hrmn clock origin datenum mjd "
    "fechahora fechayhora dataehora dataeora dateetheure tiempo datahora dateheure temps tempo "
    "dataora zeit uhrzeit herdzeit datumzeit "
    "datumuhrzeit zaman zamani tarihsaat waktu 時刻 日時 時間 时刻 时间 日期时间 日期時間",
    "date": "origindate eventdate yyyymmdd yyymmdd yymmdd localdate "
    "fecha data datum tarih tarihi tanggal tgl 日付 年月日 発生日 日期",
    "t": "days tday tdays timedays elapseddays",
    "decimal_year": "decimalyear decyear decyr dyear yeardecimal fractionalyear decimalyears",
    "day_of_year": "dayofyear doy jday julianday julday yday",
    "year": "yr yyyy yy ano anio annee anno jahr yil 年",
    "month": "mo mon mm mes mois mese monat ay 月",
    "day": "da dy dd dia jour giorno tag gun 日",
    "hour": "hr hh ho hora heure ora stunde saat saati 時 时",
    "minute": "min mi mn minuto minuti dakika 分",
    "second": "sec se ss sc secs seconds ssss segundo segundos seg seconde secondes secondo secondi "
    "sekunde sek saniye 秒",
    "millisecond": "msec millisec milliseconds 毫秒",
    "magnitude": "mag m richter preferredmagnitude prefmag magnitudevalue magn magnit "
    "magnitud magnitudo starke staerke buyukluk buyuklugu マグニチュード 規模 规模 震级 震級",
    "latitude": "lat latit evla latr eventlatitude latitud latitudine breite breitengrad enlem lintang "
    "緯度 北緯 纬度 北纬",
    "longitude": "lon long longit lng evlo lonr eventlongitude longitud longitudine lange laenge langengrad "
    "laengengrad boylam bujur 経度 東経 经度 东经 經度 東經",
    "latitude_minutes": "latmin latitudemin latminutes 緯度分",
    "longitude_minutes": "lonmin longmin longitudemin lonminutes 経度分",
    "north_south": "",
    "east_west": "",
    "depth": "dep evdp depr focaldepth eventdepth hypocentraldepth prof profundidad profundidade "
    "profondeur profondita tiefe herdtiefe derinlik der kedalaman 深さ 深度",
    "x": "easting",
    "y": "northing",
    "event_id": "eventid id evid eqid publicid cuspid kodu 編號 编号",
    "magnitude_type": "magnitudetype magtype mtype typeofmagnitude tipomag tipomagnitud "
    "tipomagnitudo tipomagnitude typemagnitude magnitudentyp 震级类型",
    "event_type": "eventtype type etype et evtype tipo typ tip 类型",
}
ROLES = tuple(_ALIASES)
SCALES = {
    **{name.lower(): name for name in ("Mw", "Mww", "ML", "MLv", "mb", "Ms", "Md", "Mj", "MJMA")},
    "mcoda": "Mcoda",
    "mdur": "Mdur",
    "mamp": "Mamp",
    "mblg": "mbLg",
}  # in the order in which they are preferred, where they are equally full
SCALE_WORDS = {"moment": "Mw", "local": "ML", "richter": "ML", "duration": "Md", "coda": "Md"}
ROLE_OF = {
    alias: role
    for role, text in _ALIASES.items()
    for alias in (role.replace("_", ""), *text.split())
} | dict.fromkeys(SCALES, "magnitude")

# These yield to any other candidate, since they often mean something else.
WEAK = {
    "id",
    "type",
    "tipo",
    "typ",
    "tip",
    "m",
    "origin",
    "et",
    "utc",
    "data",
    "tag",
    "der",
    "kodu",
}
# An agency that names its times in its own language often gives them in its own zone.
VERNACULAR = _words(
    "fecha hora fechahora fechayhora data datahora dataehora heure dateheure ora dataora "
    "dataeora datum uhrzeit zeit tarih tarihi saat zamani waktu"
)
# These have a role only if the cells bear it out, and nothing else has it.
HINTS = {
    "z": "depth",
    "h": "depth",
    "cd": "depth",
    "xm": "magnitude",
    "dt": "time",
    "dp": "depth",
    "tvd": "depth",
    "hdep": "depth",
    "gmt": "time",
}


# Words that leave a header's meaning as it is.
FILLERS = _words(
    "origin origen origine origem event evento eq earthquake quake sismo seisme terremoto beben deprem "
    "olus of the in de del da do di du d hypo hypocenter hypocentre hypocentral hipocentro epicenter "
    "epicentre epicentral epicentro focal focale centroid preferred pref value geo geogr "
    "geographische wgs wgs84 decimal dec dd 地震 の 発生 発震 震源 震央 震中 发震 發震 芮氏"
)
UNITS = _words(
    "km kms kilometers kilometres m meters metres ft feet mi miles deg degree degrees grados graus grad "
    "n s e w north south east west d day days sec seconds ms us ns h hours yr years 千米 公里 度"
)
# Words that make a column a fact about a quantity, and not the quantity.
ABOUT = _words(
    "err error errors errore erreur erro fehler unc uncert uncertainty incert sigma sig std stdev sd dev "
    "var rms erh erz gap azimuth az azm strike dip rake count num number nst nph sta station stations "
    "phases source author agency update updated modification modified creation created load lddate "
    "quality status flag fixed fix method residual res delta diff dist distance dmin max upper lower "
    "end cluster class group family label index idx unnamed prob probability weight score cc "
    "corr parent generation background region zone code sequence mc nobs picks npick mmi felt "
    "energy stress area length width amplitude amp snr intensity intensidad intensita intensite 误差 誤差"
)
# Words that tie a column to something other than the event's own hypocentre.
ABOUT |= _words(
    "mainshock main previous next reference moho slab water basin bottom top well site elevation radius rad "
    "temperature pressure volume pga pgv slip rate lag interval eta"
)
WEST, SOUTH = _words("w west o oeste ouest ovest"), _words("s south sur sul sud")
UNIVERSAL = _words("utc gmt ut tu 世界时 世界時")
ZONES = {
    "jst": "+09:00",
    "kst": "+09:00",
    "wib": "+07:00",
    "bjt": "+08:00",
    "日本時間": "+09:00",
    "北京时间": "+08:00",
    "北京时": "+08:00",
    "臺灣時間": "+08:00",
    "台灣時間": "+08:00",
}
LOCAL = _words(
    "local locale lokal lokalzeit ortszeit yerel tsi mez mesz cet cest eet eest bst ist pst pdt "
    "mst mdt cst cdt "
    "est edt ast adt hst akst akdt nzst nzdt aest aedt acst acdt awst irst irdt sast lst"
)

_MONTH_NAMES = (
    "jan ene gen oca",
    "feb fev sub",
    "mar mrz",
    "apr abr avr nis",
    "may mai mag mei",
    "jun juin giu haz",
    "jul juil lug tem",
    "aug ago aou agu",
    "sep set eyl",
    "oct out ott okt eki",
    "nov kas",
    "dec dic dez ara des",
)
_MONTHS = {start: n for n, starts in enumerate(_MONTH_NAMES, 1) for start in starts.split()}
# The last three are Turkish letters, as they look when read as Windows-1252.
_PLAIN = str.maketrans({"\u0131": "i", "ß": "ss", "þ": "s", "ý": "i", "ð": "g"})


def folded(text: str) -> str:
    """In lower case, with no accents and no full-width letters."""
    parts = unicodedata.normalize("NFKD", text.lower().translate(_PLAIN))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", parts)).lower()


def month_number(word: str) -> int | None:
    """The month that a name or its abbreviation stands for."""
    word = folded(word)
    return _MONTHS.get(word[:3], _MONTHS.get(word[:4]))
