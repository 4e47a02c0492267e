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
        |1 one|2 two ii|3 three iii|4 four iv|5 five|6 six|7 seven vii|8 eight viii|9 nine ix|10 ten|11 eleven xi
        |12 twelve xii|1st first|2nd second|3rd third|4th fourth|5th fifth|6th sixth|7th seventh|8th eighth|9th ninth
        |10th tenth|11th eleventh|12th twelfth""".split("|")
    for word in group.split()[1:]
}

STREET_TYPES = frozenset(
    _words(
        """st ave rd blvd dr ln pl sq ter ct cres hwy pkwy jln lor str way walk close link rue calle carrer rua via
        viale piazza ul ulica ulitsa utca ut gade vej gata gatan vei straat weg
        caddesi cad cd sokak sokagi sk prospekt pereulok odos shr rhvv"""
    )
)
ADDRESS_FILLERS = frozenset(
    _words("north south east west northeast northwest southeast southwest ne nw se sw blk no nr at in btw near")
)

PLACEHOLDER_NAMES = frozenset(["n/a", "#n/a", "unknown", "unnamed", "untitled", "(unknown)", "(no name)"])

# After one of these, a short word is a code, as in "Block N", even if it is a filler or a legal form elsewhere.
CODED = frozenset(_words("block blk building bldg gate hall lot pier terminal tower wing zone"))

# Two names that hold different words of one of these sets are of neighbours.
CONTRASTS = (
    "north south east west",
    "nord sud ost est ouest norte sur este oeste",
    "upper lower",
    "elementary middle high",
    "primary secondary",
    "arrival departure",
    "inbound outbound",
    "men women",
)

# What a word says a place is. Two names with different kinds are seldom one place, however alike the rest is.
KINDS = {
    "food": """restaurant ristorante restaurante restoran cafe coffee espresso bar pub tavern grill bistro diner kitchen
        eatery eating food deli pizza pizzeria bakery bageri bäckerei boulangerie panadería brewing brewery cuisine
        steakhouse seafood sushi trattoria brasserie lounge kro hawker kafe kafeterya lokanta taverna مطعم
        restauracja restaurace restaurang ravintola étterem osteria gelateria gaststätte gasthaus imbiss warung taberna
        cervecería lanchonete kawiarnia kavárna padaria panificio piekarnia bakkerij pâtisserie pasticceria pastelería
        konditorei butcher boucherie metzgerei fleischerei carnicería macelleria slagerij пекарня кофейня столовая
        ταβέρνα εστιατόριο مقهى מסעדה מסעדת""",
    "lodging": "hotel hostel motel inn resort suite lodge albergo gasthof гостиница отель hostal pousada فندق",
    "home": "condo apt residence residency villa mansion estate dormitory",
    "learning": """school academy college univ institute kindergarten skole schule école escuela scuola школа szkoła
        okulu مدرسة colegio escola collège lycée liceo grundschule skola basisschool iskola koulu sekolah
        przedszkole гимназия лицей σχολείο विद्यालय""",
    "worship": """church chapel cathedral parish temple mosque masjid synagogue kirke kirche église iglesia chiesa
        igreja kerk camii مسجد церковь храм parroquia parrocchia paróquia capilla chapelle kapelle kościół kostel kyrka
        templom biserica gereja собор мечеть εκκλησία मंदिर""",
    "health": """hospital clinic medical dental pharmacy apotek apotheke pharmacie farmacia apteka polyclinic eczanesi
        φαρμακείο صيدلية klinik clinica dentist chemist apotheek apotik apteekki lékárna gyógyszertár farmacie eczane
        zahnarzt dentiste dentista clinique hôpital ospedale krankenhaus szpital hastanesi поликлиника больница
        стоматология مستشفى""",
    "shop": "shop store market supermarket mart mall shopping boutique outlet supermarché supermercado магазин",
    "money": "bank banco banque banca bankası بنك sparkasse",
    "green": "park garden cemetery parc parque",
    "culture": """museum gallery library theater cinema musée museo bibliothek biblioteca bibliothèque bibliotheek
        bibliotek библиотека museu muzeum музей teatro театр""",
    "sport": "fitness stadium swimming golf sport",
    "facility": "gym pool tennis basketball playground field clubhouse pavilion ballroom emergency",
    "transport": "stn terminal interchange mrt lrt metro depot bahnhof gare estación stazione",
    "parking": "parking carpark garage parkhaus parkplatz",
    "stop": "bus stop taxi platform berth",
    "part": """lobby room canteen cafeteria auditorium toilet entrance exit gate level floor lift guardhouse atm kiosk
        counter reception rooftop ward lab classroom""",
    "hair": """barber barbershop hairdresser coiffure coiffeur friseur frisør peluquería barbería parrucchiere
        cabeleireiro kapsalon fryzjer kuaför парикмахерская""",
    "laundry": "laundry laundromat launderette lavandería laverie wäscherei pralnia прачечная химчистка",
    "books": "bookshop bookstore librairie librería livraria buchhandlung boekhandel księgarnia",
    "flowers": "florist fleuriste floristería fioraio kwiaciarnia",
    "hardware": "hardware ferretería quincaillerie ferramenta",
    "tobacco": "tobacconist tabac tabaccheria",
    "police": "police polizei policía polizia politie policja полиция",
    "fire": "fire feuerwehr bomberos bombeiros pompiers brandweer",
    "post": "postal poste postamt correos correios poczta почта",
}
# A place of one of these kinds is no place of another of them, and neither is it one for food or lodging.
SOLE_KINDS = "learning worship health money culture hair laundry books flowers hardware tobacco police fire post"
