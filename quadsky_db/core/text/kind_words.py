"""Words that say what kind of place something is, in the world's main languages. An underscore joins a phrase.

They are looked for in names and in categories. A word that is also a common personal or place name is left out.
"""

KIND_WORDS = {
    "food": """restaurant ristorante restaurante restoran cafe coffee espresso bar pub tavern grill bistro diner
        kitchen eatery eating food deli pizza pizzeria bakery bakeries bageri bäckerei boulangerie panadería
        brewing brewery cuisine steakhouse seafood sushi trattoria brasserie lounge kro hawker kafe kafeterya
        lokanta taverna takeaway burger sandwich sandwiches noodle ramen dessert ice_cream patisserie teahouse
        tearoom bbq buffet restauracja restaurace restaurang ravintola kahvila leipomo étterem osteria gelateria
        gaststätte gasthaus imbiss taberna cervecería lanchonete kawiarnia kavárna padaria panificio piekarnia
        bakkerij pasticceria pastelería konditorei butcher boucherie metzgerei fleischerei carnicería macelleria
        slagerij hospoda kávézó pékség cukrászda lokantası pastanesi warung rumah_makan kedai_kopi nhà_hàng
        quán_ăn cà_phê tiệm_bánh mgahawa ресторан кафе пекарня кофейня столовая закусочная пиццерия їдальня
        кав'ярня ταβέρνα εστιατόριο καφετέρια مطعم مقهى مخبز رستوران نانوایی מסעדה מסעדת מאפייה रेस्टोरेंट भोजनालय
        ढाबा রেস্তোরাঁ 餐厅 餐馆 饭馆 面馆 酒楼 小吃 快餐 火锅 烧烤 咖啡 酒吧 美食 食堂 面包 蛋糕 奶茶 居酒屋 喫茶
        レストラン カフェ ラーメン 식당 카페 음식점 분식 ร้านอาหาร ร้านกาแฟ""",
    "lodging": """hotel hostel motel inn resort suite lodge guesthouse guest_house campsite camp_site camping
        albergo gasthof pension hostal albergue pousada auberge hotell hotelli szálloda otel oteli penginapan
        khách_sạn nhà_nghỉ гостиница отель готель хостел ξενοδοχείο فندق هتل מלון होटल হোটেল 酒店 宾馆 旅馆 民宿
        客栈 ホテル 호텔 모텔 โรงแรม""",
    "home": """condo apt residence residency villa mansion estate dormitory wohnheim общежитие 公寓 小区
        マンション 아파트""",
    "learning": """school academy college univ institute kindergarten preschool nursery childcare education skole schule
        école escuela scuola szkoła okulu okul lisesi ilkokulu ortaokulu anaokulu colegio escola collège lycée liceo
        gymnasium skola škola basisschool iskola óvoda koulu lukio päiväkoti förskola barnehage børnehave kita
        kindertagesstätte przedszkole liceum școala grădinița creche université universität universidad università
        universidade universiteit uniwersytet üniversitesi universitas sekolah madrasah shule paaralan trường_học
        tiểu_học trung_học đại_học mầm_non школа гимназия лицей университет училище детский_сад гімназія σχολείο
        γυμνάσιο λύκειο مدرسة مدرسه جامعة دبستان دبیرستان دانشگاه בית_ספר विद्यालय स्कूल पाठशाला বিদ্যালয়
        学校 小学 中学 大学 学院 高校 幼儿园 幼稚園 保育園 학교 유치원 어린이집 โรงเรียน มหาวิทยาลัย""",
    "worship": """church churches chapel cathedral parish temple mosque masjid synagogue worship abbey monastery shrine
        gurdwara kirke kirche kyrka kirkko église iglesia chiesa igreja kerk camii cami parroquia parrocchia paróquia
        capilla capela chapelle kapelle kościół kaplica kostel crkva templom biserica gereja moschee mosquée mezquita
        kanisa msikiti nhà_thờ церковь храм собор мечеть часовня церква εκκλησία ναός مسجد كنيسة בית_כנסת मंदिर मस्जिद
        মসজিদ মন্দির 教堂 教会 神社 寺院 清真寺 교회 성당""",
    "health": """hospital clinic medical dental dentist doctors surgery healthcare polyclinic physiotherapy klinik
        klinikum clinica zahnarzt arztpraxis dentiste dentista clinique hôpital ospedale krankenhaus ziekenhuis huisarts
        tandarts szpital przychodnia nemocnice kórház spital sjukhus sygehus sykehus sairaala terveysasema vårdcentral
        hastanesi hastane consultorio ambulatorio puskesmas rumah_sakit hospitali zahanati bệnh_viện phòng_khám nha_khoa
        поликлиника больница клиника стоматология лікарня νοσοκομείο مستشفى عيادة بیمارستان درمانگاه בית_חולים מרפאה
        अस्पताल चिकित्सालय হাসপাতাল 医院 诊所 卫生院 门诊 病院 歯科 クリニック 병원 의원 치과 โรงพยาบาล คลินิก""",
    "pharmacy": """pharmacy pharmacies chemist drugstore apotek apoteket apotheke pharmacie farmacia apteka
        eczanesi eczane apotheek apotik apteekki lékárna lekáreň ljekarna gyógyszertár patika farmacie drogaria
        botika farmasi nhà_thuốc hiệu_thuốc аптека φαρμακείο صيدلية داروخانه בית_מרקחת फार्मेसी ফার্মেসি 药店 药房
        薬局 약국 ร้านขายยา""",
    "vet": """veterinary veterinarian tierarzt vétérinaire veterinario veterinaria dierenarts ветеринарная
        宠物医院 動物病院""",
    "shop": """shop store market supermarket mart minimart boutique outlet grocery grocer greengrocer convenience
        clothes clothing shoes jewelry jewellery jeweller electronics furniture optician cosmetics supermarché
        supermercado supermarkt supermercato épicerie magasin tienda loja negozio winkel butik kauppa sklep obchod
        mercado marché mercato toko pasar duka mağazası marketi cửa_hàng siêu_thị магазин супермаркет продукты
        рынок متجر سوق فروشگاه חנות दुकान 超市 便利店 商店 商行 专卖店 购物 スーパー コンビニ 마트 편의점 슈퍼""",
    "mall": """mall shopping_center shopping_mall retail_park einkaufszentrum center_commercial center_comercial
        center_commerciale winkelcentrum kauppakeskus köpcentrum avm торговый_центр 购物中心 商场""",
    "money": """bank banco banque banca bankası sparkasse volksbank pankki credit_union ngân_hàng benki банк τράπεζα بنك
        مصرف בנק बैंक ব্যাংক 银行 信用社 信用金庫 은행 ธนาคาร""",
    "green": """park garden parc parque parco jardin jardim giardino puisto parkı taman công_viên nature_reserve парк
        сквер πάρκο حديقة پارک פארק उद्यान 公园 공원 สวนสาธารณะ""",
    "cemetery": """cemetery graveyard grave_yard friedhof cimetière cementerio cemitério cimitero begraafplaats cmentarz
        hřbitov temető kyrkogård hautausmaa mezarlığı nghĩa_trang кладбище مقبرة 公墓 墓地""",
    "museum": """museum gallery galleries musée museo museu muzeum muzeul müzesi bảo_tàng музей галерея μουσείο
        متحف موزه מוזיאון संग्रहालय 博物馆 美术馆 纪念馆 박물관 미술관 พิพิธภัณฑ์""",
    "library": """library libraries bibliothek bücherei biblioteca bibliothèque médiathèque bibliotheek bibliotek
        biblioteka knihovna könyvtár kirjasto kütüphanesi perpustakaan maktaba thư_viện библиотека бібліотека βιβλιοθήκη
        كتابخانه ספרייה पुस्तकालय 图书馆 도서관 ห้องสมุด""",
    "stage": """theater cinema kino teatro teatr teater teatteri divadlo színház tiyatrosu sineması bioscoop
        bioskop cine nhà_hát театр кинотеатр θέατρο مسرح سينما 剧院 影院 影城 劇場 映画館 극장""",
    "sport": """fitness stadium swimming golf sport leisure_center arena stadion stade estadio stadio schwimmbad freibad
        hallenbad piscine piscina zwembad simhall uimahalli basen sporthalle gimnasio sân_vận_động стадион бассейн ملعب
        体育馆 体育场 游泳馆 健身 체육관""",
    "facility": "gym pool tennis basketball playground field clubhouse pavilion ballroom emergency spielplatz",
    "station": """stn terminal interchange mrt lrt metro depot railway subway_stn train_stn halt bahnhof gare estación
        stazione estação stacja dworzec nádraží állomás pályaudvar asema rautatieasema stasjon gara istasyonu stasiun
        stesen nhà_ga вокзал станция станція σταθμός محطة ایستگاه स्टेशन 火车站 地铁站 车站 สถานีรถไฟ""",
    "airport": """airport aerodrome airfield flughafen aéroport aeropuerto aeroporto luchthaven lotnisko havalimanı
        bandara sân_bay аэропорт مطار فرودگاه 机场 空港 공항 สนามบิน""",
    "stop": """bus stop bus_stop tram_stop stop_position platform berth haltestelle bushaltestelle arrêt parada paragem
        fermata halte bushalte przystanek zastávka megálló pysäkki hållplats holdeplass stoppested durağı durak trạm_xe
        остановка зупинка στάση 公交站 バス停 停留所 정류장 정류소 ป้ายรถเมล์""",
    "taxi": "taxi taxistand taksi такси 出租车 タクシー 택시",
    "parking": """parking carpark car_park parking_garage parking_lot parkhaus parkplatz tiefgarage parkeergarage
        parkeerplaats aparcamiento estacionamiento estacionamento parcheggio parkering parkoviště parkoló parcare
        pysäköinti otopark otoparkı parkir bãi_đỗ парковка стоянка паркинг پارکینگ חניון पार्किंग 停车场 駐車場
        주차장 ที่จอดรถ""",
    "atm": """atm cashpoint cash_machine cash_point geldautomat bankomat bancomat geldautomaat pinautomaat cajero
        multibanco caixa_eletrônico pankkiautomaatti bankamatik банкомат صراف_آلي خودپرداز כספומט एटीएम 取款机
        自助银行""",
    "entrance": """entrance exit subway_entrance eingang ausgang entrée sortie entrada salida ingresso uscita ingang
        wejście вход выход 入口 出口 출구""",
    "toilets": "toilet restroom toilette toiletten aseos toaleta toalett tuvalet туалет 厕所 卫生间 トイレ 화장실",
    "charging": """charging charger charging_stn ladestation ladesäule laadpaal laddstation borne_recharge electrolinera
        充电站 充电桩 충전소""",
    "cycles": """bicycle_rental bicycle_parking bike_share bike_sharing cycle_hire docking_stn bike_stn car_sharing
        fahrradverleih велопрокат 駐輪場""",
    "fixture": """post_box postbox letter_box parcel_locker packstation paczkomat vending_machine waste_basket
        drinking_water defibrillator briefkasten""",
    "part": """lobby room canteen cafeteria auditorium gate level floor lift guardhouse kiosk counter reception rooftop
        ward lab classroom""",
    "hair": """barber barbershop hairdresser hair coiffure coiffeur friseur frisør peluquería barbería parrucchiere
        cabeleireiro kapsalon fryzjer kadeřnictví fodrászat kampaamo kuaför cắt_tóc парикмахерская перукарня κομμωτήριο
        حلاق آرایشگاه מספרה 理发 美发 美容室 미용실""",
    "laundry": """laundry laundromat launderette dry_cleaning dry_cleaner lavandería laverie wäscherei wasserette
        pralnia giặt_ủi прачечная химчистка مغسلة 洗衣 干洗 クリーニング 세탁소""",
    "books": """bookshop bookstore librairie librería livraria buchhandlung boekhandel bokhandel księgarnia knihkupectví
        kitabevi nhà_sách книжный βιβλιοπωλείο 书店 서점""",
    "flowers": "florist fleuriste floristería floricultura fioraio bloemist kwiaciarnia çiçekçi цветы 花店 꽃집",
    "hardware": "hardware ferretería quincaillerie ferramenta baumarkt bouwmarkt 五金",
    "tobacco": "tobacconist tabac tabaccheria trafik estanco",
    "fuel": """fuel petrol petrol_stn gas_stn filling_stn service_stn tankstelle tankstation gasolinera
        stn_service bensinstation huoltoasema stacja_paliw benzinkút akaryakıt spbu cây_xăng азс заправка 加油站
        주유소 ปั๊มน้ำมัน""",
    "police": """police polizei policía polizia politie policja policji policie polis poliisi politi polisi polsek
        rendőrség poliția gendarmerie commissariat comisaría carabinieri delegacia karakolu công_an полиция полиции
        поліція αστυνομία شرطة کلانتری משטרה पुलिस थाना 派出所 公安局 警察 交番 경찰서 파출소 สถานีตำรวจ""",
    "fire": """fire fire_stn firehouse feuerwehr feuerwache bomberos bombeiros pompiers pompieri brandweer brandstation
        brannstasjon paloasema pożarna pożarnej hasiči tűzoltóság itfaiye пожарная пожежна 消防 소방서""",
    "rescue": "lifeboat lifeboat_stn ambulance ambulance_stn coastguard rettungswache pogotowie",
    "post": """postal post_office poste postamt postfiliale postkantoor postkontor correos correios poczta
        pocztowy pošta posti kantor_pos bưu_điện почта почты пошта ταχυδρομείο بريد דואר डाकघर 邮局 邮政 郵便局
        우체국 ไปรษณีย์""",
    "government": """government townhall town_hall city_hall courthouse embassy consulate ministry rathaus
        amtsgericht mairie préfecture tribunal ayuntamiento municipalidad prefeitura municipio gemeentehuis
        stadhuis rådhus urząd úřad primăria belediyesi ủy_ban администрация посольство δημαρχείο بلدية شهرداری
        עירייה 政府 市役所 区役所 시청 구청""",
    "monument": """castle fortress monument memorial ruins lighthouse schloss denkmal château castillo castelo castello
        kasteel zamek pomnik kalesi замок крепость памятник κάστρο قلعة 纪念碑""",
}

# These count only in categories. In a name they are mostly part of what something is called.
CATEGORY_WORDS = {
    "settlement": """city town village hamlet suburb locality neighbourhood neighborhood settlement municipality borough
        populated_place built_up ppl ppla pplc stadt dorf gemeinde ortsteil ville commune hameau ciudad pueblo aldea
        localidad cidade aldeia città comune frazione dorp miasto wieś obec köy desa город село деревня посёлок місто
        قرية مدينة 城市 村庄 乡镇""",
    "nature": "lake island mountain peak beach bay forest wood river valley glacier volcano reservoir waterfall",
    "station": "subway train rail",
    "hair": "beauty nail spa salon 丽人",
    "books": "books",
    "food": """tea breakfast juice confectionery pastry nightclub beverages salad japanese chinese korean thai italian
        indian mexican french vietnamese asian""",
    "fixture": "bench information artwork viewpoint recycling shelter telephone",
}
