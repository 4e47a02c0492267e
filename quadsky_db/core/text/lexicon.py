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
        |hauptbahnhof hbf|bahnhof bhf bf|hospital hosp|school sch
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

# Remarks that say nothing about which place it is.
STATUS_REMARKS = (
    "(?:permanently |temporarily |now )?closed|geschlossen|fermée?|cerrad[oa]|chius[oa]|fechad[oa]|gesloten|закрыто?"
    "|已关闭|暂停营业|閉店|폐업"
)
# "City of Harwick" is Harwick.
TOWN_TITLES = (
    "(?:city|town|village|borough|municipality) of|(?:ville|commune|ciudad|cidade) de|comune di|stadt|gemeinde"
)
TRADING_AS = r"t/a|d/b/a|dba|trading as|doing business as|h\.?o\.?d\.?n\.?|a\.?k\.?a\.?|formerly|f/k/a"

PLACEHOLDER_NAMES = frozenset(["n/a", "#n/a", "unknown", "unnamed", "untitled", "(unknown)", "(no name)"])

# After one of these, a short word is a code, as in "Block N", even if it is a filler or a legal form elsewhere.
CODED = frozenset(
    _words(
        "block blk building bldg gate hall lot pier terminal tower wing zone park carpark parking platform stand bay"
    )
)

# Two names that hold different words of one of these sets are of neighbours.
CONTRASTS = (
    "north south east west northeast northwest southeast southwest ne nw se sw",
    "northbound southbound eastbound westbound nb sb eb wb",
    """nord sud ost est ouest norte sur este oeste sul leste ovest noord zuid oost syd øst vest norra södra östra västra
    północ południe wschód zachód pohjoinen etelä utara selatan timur barat kuzey güney doğu batı
    северный южный восточный западный северная южная восточная западная""",
    "upper lower ober unter alto bajo baixo alta baja haut bas górny dolny верхний нижний",
    "elementary middle high",
    "primary secondary infant junior senior primaria secundaria infantil",
    "maternelle élémentaire",
    "ilkokulu ortaokulu anaokulu lisesi",
    "arrival departure ankunft abflug llegadas salidas",
    "inbound outbound",
    "men women boys girls ladies gents herren damen hommes femmes garçons filles niños niñas",
    "للبنين للبنات",
)

# Words that many unrelated places have in their names. They are weak evidence even in a file too small to show that.
# The words for kinds of place are such words too.
GENERAL = """
    primary secondary elementary high middle junior senior infant public private national intl state county city town
    village municipal community regional district central general royal new old great grand little saint st first united
    center house hall club group services service office practice studio salon care health family home social union
    association society trust foundation council dept authority works building tower plaza square sq rd ave ln dr blvd
    way pl ct bridge corner branch express auto motor car repair beauty nail spa wine beer tea fish chicken fresh
    chinese indian thai italian japanese mexican korean vietnamese french greek turkish asian american catholic
    baptist methodist lutheran christian holy golden best
    städtische stadt gemeinde staatliche evangelische katholische freiwillige grund neue alte haus praxis verein str
    platz weg markt am an im zum zur für
    municipale nationale publique privée primaire maternelle élémentaire sainte maison cabinet agence rue chez aux au
    nacional primaria secundaria infantil publica publico estadual básica san santa santo são casa calle nuestra señora
    nossa senhora comunale statale istituto comprensivo via piazza dei
    openbare gemeente sint huis straat kommune kommun
    podstawowa publiczna miejski miejska gminny powiatowa państwowa komenda zespół imienia św nr
    základní mateřská městská általános gimnazială
    средняя основная общеобразовательная государственное муниципальное городская районная центральная детская имени
    отделение центр дом улица загальноосвітня імені δημοτικό άγιος αγία
    devlet merkez merkezi şubesi mahallesi negeri dasar menengah kantor jaya kebangsaan msingi
    trường trung_tâm công_ty chi_nhánh
    مركز شركة الابتدائية الثانوية الوطني فرع מרכז סניף प्राथमिक राजकीय सरकारी केंद्र প্রাথমিক সরকারি
    中国 中心 公司 服务 人民 国际 广场 大厦 分店 支行 市立 県立 センター 支店 초등 고등 센터 สาขา
    """

# Headings of the user's other columns. The first name a part of something, so rows that differ there are siblings.
PART_HEADINGS = frozenset(
    _words(
        """platform stand bay track berth unit floor level storey suite apartment apt flat room bearing direction
        gleis steig bahnsteig etage stockwerk wohnung richtung quai voie appartement sens anden piso planta puerta
        sentido andar apartamento binario piano interno perron verdieping richting peron pietro lokal laituri kerros
        lage vaning etazh kvartira"""
    )
)
# These say where a row came from, in which copies differ.
ORIGIN_HEADINGS = frozenset(
    _words(
        """source src origin provider dataset file filename list batch sheet layer user editor author version
        quelle herkunft datei fuente origen archivo fonte origine fichier bron zrodlo istochnik"""
    )
)
