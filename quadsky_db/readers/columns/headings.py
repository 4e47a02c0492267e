"""The usual names of columns, as keys: lower case, with no accents, spaces or punctuation. The best come first.

These settle a field. Other headings are judged by their words, in `vocabulary.py`, and by their values.
"""

import re


def _keys(text: str) -> list[str]:
    return text.split()


_THINGS = _keys("place poi venue business store shop site location facility establishment restaurant branch outlet")

ID = [
    *_keys("id fsqplaceid fsqid fullid osmid gersid sourceid"),
    *(f"{thing}id" for thing in _THINGS),
    *_keys("uid uuid guid identifier recordid uniqueid globalid objectid"),
]
NAME = [
    *_keys("name names namesprimary primaryname"),
    *(f"{thing}name" for thing in _THINGS),
    *_keys("tradingname tradename dbaname dba companyname displayname title nom nombre nome naam navn namn nimi"),
    *_keys("nazwa nazev nev bezeichnung название 名称 名前 店名 label"),
    *_THINGS[:6],
]
ALT_NAMES = _keys(
    "altname altnames alternatename alternatenames alternativename alternativenames othername othernames alias "
    "aliases aka akaname officialname shortname oldname locname intname namescommon"
)
TRANSLATED_NAME = re.compile(r"name(:[a-z]{2,3}([-_][A-Za-z]{2,8})?|_(en|fr|de|es|it|pt|nl|ru|zh|ja|ko|ar))")

ADDRESS = _keys(
    "address streetaddress addresses fulladdress formattedaddress addressesfreeform addr siteaddress "
    "businessaddress locationaddress physicaladdress adresse adres adress anschrift direccion indirizzo endereco "
    "адрес 住所 地址"
)
ADDRESS_LINE = re.compile(r"(?:street|address|addr)(?:address)?(?:line)?([1-5])")
HOUSE_NUMBER = _keys(
    "addrhousenumber addrhouse housenumber houseno housenum housenr streetnumber streetno buildingnumber "
    "addressnumber hausnummer hausnr huisnummer husnummer husnr"
)
BARE_NUMBER = _keys("number numero")  # a house number only beside a street
STREET = _keys("addrstreet addrstree street streetname road roadname strasse straat straatnaam rue calle vejnavn")
OSM_ADDRESS = _keys("addrplace addrfull")
POSTCODE = _keys(
    "addrpostcode addrpostc postcode postalcode zip zipcode addressespostcode postal zip5 pincode plz postleitzahl "
    "codepostal codigopostal postnummer postnr cep"
)

CATEGORIES = _keys(
    "categories category fsqcategorylabels categoriesprimary categoriesmain categoriesalternate basiccategory "
    "taxonomy subcategory maincategory primarycategory categoryname categorylabels fclass businesstype placetype "
    "poitype venuetype facilitytype storetype kategorie categorie categoria"
)
VAGUE_CATEGORIES = _keys("type types kind class")
# OpenStreetMap keys whose presence makes a named object a place.
OSM_KINDS = _keys("amenity shop tourism leisure office craft healthcare historic club emergency")
# Keys that other tables use for other things, and so count only among OpenStreetMap tags.
OSM_ONLY_KINDS = _keys(
    "aeroway aerialway railway publictransport highway waterway natural manmade power military place landuse building"
)
OSM_DETAILS = _keys("cuisine sport")
OSM_MARKS = _keys("osmid osmwayid fullid")

PHONE = _keys(
    "phone phones phonenumber phoneno telephone telephonenumber tel telno contactphone contactnumber telefon "
    "telefono telefone telefoon mobile contactmobile"
)
WEBSITE = _keys("website websites contactwebsite websiteurl web homepage webpage webaddress www url")

BRAND = _keys("brand brandname brandnames brandnamesprimary chain chainname marke enseigne marca merk бренд 品牌")

ROW_COUNTERS = _keys("column1 unnamed0 index indexlevel0 fid ogcfid featureid")
