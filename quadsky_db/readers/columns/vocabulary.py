"""The words that headings are made of, in the world's main languages, by the role that they give a column.

Case and accents do not count. A word of five letters or more is also found inside a longer one, so stems will do.
"""

WORDS = {
    "name": """name names nm nom noms nombre nome nomes naam navn namn nimi nimetus nafn nazwa nazev nazov naziv
        ime nev neve megnevezes nume denumire appellation nosaukums pavadinimas adi ad isim ismi nama ten jina
        pangalan izena enw ainm denominazione denominacion denominacao denominacio denomination designacao
        designation bezeichnung benaming toponym toponimo toponyme название наименование назва найменування назив
        име имя ονομα ονομασια επωνυμια שם اسم الاسم نام नाम নাম பெயர் ชื่อ სახელი დასახელება անվանում 名称 名稱
        名前 名字 名 명칭 명 이름 상호 屋号""",
    "title": """title titre titel titulo titolo tytul label libelle intitule rotulo insegna заголовок タイトル 标题
        제목 razaosocial razonsocial ragionesociale raisonsociale unvan unvani""",
    # What a place may be called, as in "school_name" or "stop_id".
    "thing": """place poi venue business store shop site location facility establishment restaurant outlet premises
        company organisation organization institution school college library museum park hotel hospital entidade
        clinic pharmacy station stop halt airport port church building centre center market playground attraction
        landmark asset property practice provider feature service point beach camp garden theatre cinema pub bar
        cafe bank office trading trade dba fantasia comercial commercial commerciale usuel display primary main
        common public etablissement etab equipement lieu gare arret ecole magasin commerce entreprise musee
        pharmacie structure einrichtung betrieb standort haltestelle bahnhof schule firma objekt laden apotheke
        bedrijf bedrijfs locatie halte winkel vestiging instelling handels establecimiento estab centro lugar
        parada estacion escuela tienda empresa negocio equipamiento equipament farmacia estabelecimento local
        escola loja unidade equipamento feira paragem estacao struttura luogo fermata stazione scuola negozio
        esercizio obiekt placowk przystan szkol stacj zastavk skola provozovn zarizeni intezmeny megallo unitate
        verksamhet plats hallplats virksomhed virksomhet sted stoppested skole kohde kohteen pysak koulu toimipai
        tesis durak istasyon okul isletme eczane kurum tempat sekolah usaha toko fasilitas truong tram объект
        организац учрежден предприят остановк станци магазин школ аптек заклад зупинк обект καταστημα σχολει σταση
        σταθμ מוסד תחנה עסק אתר المنشأة المدرسة المحطة المكان المرفق مدرسة ایستگاه स्थान विद्यालय สถานที่ สถานี
        โรงเรียน ร้าน 施設 设施 設施 店舗 店铺 商店 店 駅 站点 站點 车站 車站 站 停留所 バス停 学校 學校 事業所
        机构 機構 单位 單位 企业 公司 公園 公园 病院 医院 醫院 場所 场所 地点 地點 景点 景點 避難所 スポット 시설
        사업장 업소 업체 기관 정류장 정류소 역 학교 공원 매장 장소 가맹점 병원 약국 도서관 주차장""",
    "area": """city town village municipality municipal parish county state province region district borough ward
        country nation neighbourhood neighborhood suburb locality settlement area zone admin adm constituency lsoa
        msoa tract prefecture township community continent commune ville departement dept pays quartier
        arrondissement canton stadt gemeinde ort orts ortsteil bezirk kreis land bundesland stadtteil plaats
        woonplaats gemeente wijk buurt provincie stad ciudad municipio municipi provincia localidad poblacion
        barrio barri distrito comuna colonia estado pais entidad cidade bairro concelho freguesia uf comune citta
        regione quartiere frazione localita miasto miejscowos gmina powiat wojewodztw dzielnica obec obce mesto
        okres kraj telepules varos megye oras judet localitate grad opcina naselje kommun kommune by bydel fylke
        kunta kunnan kaupunki il ilce mahalle sehir kota kabupaten kecamatan kelurahan desa provinsi tinh huyen
        quan phuong город район округ област регион страна населен місто община πολη δημος περιοχη νομος עיר ישוב
        יישוב مدينة المدينة منطقة المنطقة الحي محافظة شهر استان शहर जिला राज्य गांव จังหวัด อำเภอ ตำบล เขต 都道府県
        市区町村 市町村 地区 地區 区域 區域 行政区 行政區 城市 省份 省 区县 区 區 县 縣 縣市 市 鄉鎮 乡镇 国家
        地方公共団体 시도 시군구 시군 읍면동 행정동 법정동 지역 자치구""",
    # People, bodies and things that are named in a place's row without being the place.
    "other": """operator operated owner contact manager person first last surname firstname lastname user author
        editor creator created updated modified edited file layer folder dataset source trust authority agency
        network parent head principal director licensee holder applicant inspector sponsor host route line system
        program programme mailing billing icon image photo logo style timezone exploitant operateur gestionnaire
        proprietaire responsable prenom reseau ligne amenageur betreiber trager traeger inhaber eigentumer
        ansprechpartner vorname nachname linie beheerder eigenaar exploitatie operador propietario titular gestor
        apellido linea proprietario responsavel linha gestore cognome wlascic zarzadc provozovatel zrizovatel agare
        ejer eier omistaja yllapitaja sahibi pemilik pengelola владел оператор руководител фио фамилия ведомств
        эксплуат власник керівник маршрут المالك مالک בעלים ผู้ เจ้าของ 管理者 設置者 運営 事業者 代表者 担当
        所有者 氏名 路線 所管 运营 營運 负责人 負責人 联系人 聯絡人 法人 姓名 线路 관리기관 운영기관 제공기관
        관리자 대표자 담당 소유자 노선 성명""",
    "note": """note notes comment comments remark remarks status date time hours opening email mail fax courriel
        correo remarque commentaire horaires statut datum bemerkung opmerking fecha horario observa data orari
        uwagi примечан дата статус почта факс 備考 备注 備註 時間 时间 日期 状态 メール 传真 傳真 비고 일자 시간
        상태 팩스 이메일""",
    "alt": """alt alternate alternative alias aka short old former previous other abbreviation abbr legal
        registered ascii kana court ancien kurz corto сокращ кратк カナ かな razaosocial razonsocial ragionesociale
        raisonsociale ふりがな フリガナ よみ 通称 略称 别名 別名 简称 簡稱 약칭""",
    "language": """en eng english fr fra fre french de deu ger german es spa spanish it ita nl dut pt ru rus ar ara
        arabic he heb zh chi chinese tc sc ja jp japanese ko kr korean th thai fi fin sv swe se cy welsh ga irish
        eu ca el gr hi uk ua kz lang e f 英語 英文 中文 영문 한글 английск""",
    "branch": "branch filiale sucursal filial филиал 支店 分店 지점",
    "brand": """brand chain franchise banner marque enseigne marke kette merk keten marca cadena bandeira marka
        siec бренд сеть ブランド チェーン 品牌 브랜드""",
    "category": """category categories type types kind class classification sector cuisine categorie nature
        activite kategorie kategori kategoria typ art branche soort categoria tipo tipus tipologia giro actividad
        atividade rodzaj druh tipus tip vrsta tyyppi luokka tur turu jenis loai категори тип вид рубрика κατηγορια
        ειδος τυπος סוג קטגוריה نوع النوع الفئة التصنيف श्रेणी प्रकार ประเภท 種別 種類 分類 区分 業種 カテゴリ
        ジャンル 类别 類別 类型 類型 分类 大类 中类 小类 유형 구분 분류 업종 업태 종류""",
    "address": """address addresses addr vicinity adresse adres adress adresa adr anschrift direccion domicilio
        adreca endereco morada indirizzo ubicazione osoite aadress adrese cim cime alamat diachi anwani helbidea
        адрес адреса местоположение διευθυνση כתובת عنوان العنوان آدرس نشانی पता ঠিকানা ที่อยู่ ที่ตั้ง მისამართი
        հասցե 住所 所在地 地址 주소 소재지""",
    "street": """street road thoroughfare rue voie strasse str straat openbareruimte calle via vialidad carrer rua
        logradouro ulica ulice ul utca strada gata gatu gate gatenavn vial vej vei katu tanav iela gatve sokak
        cadde jalan duong улица вулиця οδος רחוב شارع الشارع خیابان सड़क ถนน 町字 町名 丁目 街道 道路 路名 도로명""",
    "house": """house housenumber hnr hsnr haus huis hus civico portal ext domovni exterior porta domu budynku
        popisne hazszam kapi дом дома будинок בית บ้านเลขที่ 番地 门牌 門牌 건물번호 번지""",
    "number": """number no num nr nro numero nummer numer cislo szam numar broj nomor so номер αριθμος מספר رقم
        پلاک เลขที่ 番号 编号 編號 序号 nu 序號 번호 연번""",
    "unit": "unit floor suite apartment level room flat etage piso andar 方書 층",
    "postcode": """postcode postal zip zipcode pincode eircode plz postleitzahl cp cep cap codpos postnummer postnr
        postinumero pocztowy psc iranyitoszam postakodu kodepos postanski индекс індекс почтовый тк τκ ταχυδρομικ
        מיקוד البريدي پستی पिन ไปรษณีย์ 郵便番号 〒 邮编 邮政编码 郵遞區號 우편번호""",
    "phone": """phone phones telephone tel telefon telefoon telefono telefone telf tlf fone puhelin talrunis
        telepon dienthoai sdt телефон тел τηλεφωνο טלפון هاتف الهاتف تلفن फोन दूरभाष โทรศัพท์ เบอร์โทร 電話 电话
        連絡先 전화 연락처""",
    "website": """website web www url homepage internet siteweb webseite webbplats hemsida hjemmeside nettside
        kotisivu verkkosivu situs сайт ιστοσελιδα אינטרנט الإلكتروني وبسایت वेबसाइट เว็บไซต์ ホームページ 网址 網址
        网站 網站 홈페이지 누리집""",
    "id": "id uid uuid guid identifier identifiant identificador identificativo kennung идентификатор מזהה معرف 아이디",
    "code": "code codes cd ref key cod codigo codice kod kode koodi код κωδικος קוד رمز รหัส コード 代码 代碼 编码 코드",
    "lon": """longitude longitud longitudine longtitude lon long lng langengrad laengengrad lange laenge
        lengtegraad longitudo dlugosc delka dlzka hosszusag duzina langdgrad lengdegrad længdegrad pituusaste
        pituuspiiri pikkuskraad garums ilguma boylam bujur kinhdo долгота довгота дължина дужина μηκος אורך الطول
        طول देशांतर देशान्तर দ্রাঘিমাংশ ลองจิจูด ลองติจูด გრძედი 経度 经度 經度 东经 東経 경도""",
    "lat": """latitude latitud latitudine lattitude lat breitengrad breite breedtegraad szerokosc sirka szelesseg
        sirina breddgrad breddegrad leveysaste leveyspiiri laiuskraad platums platuma enlem lintang vido широта
        ширина πλατος רוחב العرض عرض अक्षांश অক্ষাংশ ละติจูด განედი 緯度 纬度 北纬 北緯 위도""",
    "x": "x easting eastings east rechtswert ostwert este ost ita",
    "y": "y northing northings north hochwert nordwert norte nord pohjoinen",
    "position": """coordinates coordinate coord coords coordonnees coordenada coordinaat koordinat koordynat map
        wspolrzedn souradnice geo geopoint geolocation geolocalisation geocode position gps point location centroid
        координат 座標 坐标 좌표 พิกัด""",
    "bounds": "viewport bbox bounds extent envelope northeast southwest min max xmin xmax ymin ymax",
    "closed": """closed closure closing dissolved ceased fermeture ferme geschlossen gesloten cerrado cierre
        fechado chiuso chiusura закрыт 廃止 閉店 廃業 폐업""",
    # Words that add nothing to a heading.
    "filler": """of the du des la le les l d do da del di der van full complete formatted official officiel oficial
        long text txt value attributes properties fields tags details info item полное официальное 全 正式""",
}

TOTALS = """total totals subtotal grandtotal sum totaal totale totalt totaux totalgeneral totalgeral summe gesamt
        insgesamt gesamtsumme summa suma soma somme razem ogolem celkem spolu osszesen ukupno yhteensa ialt toplam
        geneltoplam jumlah tong tongcong итого итог всего разом усього всього общо συνολο סהכ المجموع الإجمالي جمع
        कुल योग รวม 合計 合计 総計 总计 總計 小計 小计 計 합계 총계 소계 계"""
# Values of a status, for a place that is closed for good.
CLOSED = """closed permanentlyclosed closedpermanently closeddown verylikelyclosed outofbusiness ceased dissolved
        defunct ferme fermee fermedefinitivement geschlossen dauerhaftgeschlossen gesloten opgeheven cerrado
        cerrada fechado fechada encerrado chiuso chiusa cessata zamkniety zamkniete stangd nedlagt lukket suljettu
        kapali tutup закрыт закрыто закрыта ликвидировано 閉店 廃止 廃業 閉鎖 已关闭 停业 歇業 폐업 폐쇄"""
STATUS = "status state statut etat estado situacao stato zustand статус состояние 状態 状況 状态 상태 bucket"
