"""Words whose meaning is known in advance. All other words are weighed by how rare they are in the data."""


def _words(text: str) -> list[str]:
    return text.split()


FILLERS = frozenset(
    _words("the and n of by de del della di du des la le les el los las der die das und og och et het van")
)

LEGAL_FORMS = frozenset(
    _words(
        """inc incorporated llc llp lp ltd limited plc pllc pc co company corp corporation pte pty pvt private sdn bhd
        gmbh ag kg ug ohg ev aps as asa ivs ab oy oyj bv nv vof sa sas sarl eurl srl snc sl slu lda ltda eireli kft bt
        zrt sro doo ooo oao zao pao ip tov kk"""
    )
)
LEGAL_FORMS_UNSPACED = (
    "株式会社|有限会社|合同会社|股份有限公司|有限责任公司|有限公司|주식회사|บริษัท|จำกัด|\\(株\\)|\\(有\\)|\\(주\\)"
)

# The first word of each group stands for the others.
SPELLINGS = {
    word: group.split()[0]
    for group in """st street saint sankt|ave avenue av avenida|rd road|blvd boulevard|dr drive doctor drs|ln lane
        |pl place|sq square|ter terrace|ct court|cres crescent|hwy highway|pkwy parkway|jln jalan|lor lorong|str strasse
        |center centre ctr cntr centro centrum zentrum|theater theatre|blk block|bldg building|mt mount|ft fort
        |stn station|intl international|univ university|dept department|apt apartment apartments apts|bros brothers
        |condo condominium|cafe caffe|bbq barbecue barbeque|jr junior|natl national|assn association
        |1 one|2 two ii|3 three iii|4 four iv|5 five|6 six|7 seven vii|8 eight viii|9 nine|10 ten|11 eleven
        |12 twelve""".split("|")
    for word in group.split()[1:]
}

STREET_TYPES = frozenset(
    _words(
        """st ave rd blvd dr ln pl sq ter ct cres hwy pkwy jln lor str way walk close link rue calle carrer rua via
        viale piazza ul ulica ulitsa utca ut gade vej gata gatan vei straat weg"""
    )
)
ADDRESS_FILLERS = frozenset(
    _words("north south east west northeast northwest southeast southwest ne nw se sw blk no nr at in btw near")
)

# What a word says a place is. Two names with different kinds are seldom one place, however alike the rest is.
KINDS = {
    "food": """restaurant ristorante restaurante restoran cafe coffee espresso bar pub tavern grill bistro diner kitchen
        eatery eating food deli pizza pizzeria bakery bageri backerei boulangerie panaderia brewing brewery cuisine
        steakhouse seafood sushi trattoria brasserie lounge kro hawker""",
    "lodging": "hotel hostel motel inn resort suite lodge albergo gasthof",
    "home": "condo apt residence residency villa mansion estate dormitory",
    "learning": "school academy college univ institute kindergarten skole schule ecole escuela scuola shkola",
    "worship": "church chapel cathedral parish temple mosque masjid synagogue kirke kirche eglise iglesia chiesa",
    "health": "hospital clinic medical dental pharmacy apotek apotheke pharmacie farmacia apteka polyclinic",
    "shop": "shop store market supermarket mart mall shopping boutique outlet supermarche supermercado",
    "money": "bank banco banque",
    "green": "park garden cemetery parc parque",
    "culture": "museum gallery library theater cinema musee museo bibliothek biblioteca",
    "sport": "fitness stadium swimming golf sport",
    "facility": "gym pool tennis basketball playground field clubhouse pavilion ballroom emergency",
    "transport": "stn terminal interchange mrt lrt metro depot bahnhof gare estacion stazione",
    "parking": "parking carpark garage parkhaus parkplatz",
    "stop": "bus stop taxi platform berth",
    "part": """lobby room canteen cafeteria auditorium toilet entrance exit gate level floor lift guardhouse atm kiosk
        counter reception rooftop ward lab classroom""",
}
