"""The usual headings in Spanish, Portuguese, French, German, Dutch and Chinese, a line each.

They are written without accents, case or spaces, as `names` compares them.
"""

from __future__ import annotations


def _words(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


SPECIES = _words(
    "especie especies nombrecientifico nombrecomun morfoespecie",
    "nomecientifico nomecomum nomepopular",
    "espece especes nomscientifique nomlatin nomvernaculaire nomcommun",
    "art arten artname spezies wissenschaftlichername deutschername",
    "soort soorten soortnaam wetenschappelijkenaam nederlandsenaam",
    "物种 物種 物种名 物種名 物种名称 物種名稱 种名 種名 种类 種類 学名 學名",
    "中文名 拉丁名 树种 樹種",
)
COUNT = _words(
    "individuos nindividuos numeroindividuos numerodeindividuos abundancia conteo cantidad"
    " noindividuos nodeindividuos",
    "quantidade contagem",
    "individus nb nbindividus nombreindividus nombredindividus abondance effectif effectifs nombre",
    "anzahl individuen individuenzahl abundanz",
    "aantal aantallen abundantie",
    "数量 數量 个体数 個體數 多度 株数 株數 只数 数量只 隻數 隻次",
)
SAMPLE = _words(
    "muestra muestras",
    "amostra amostras",
    "echantillon echantillons",
    "probe proben stichprobe",
    "monster steekproef",
    "样本 樣本 样品 樣品",
)
PLACE = _words(
    "sitio parcela subparcela transecto estacion localidad trampa cuadrante punto visita",
    "local localidade estacao armadilha ponto quadrante",
    "placette parcelle releve localite lieu piege visite",
    "standort fundort flache probeflache transekt falle aufnahme begehung",
    "locatie vindplaats proefvlak opname meetpunt bezoek",
    "样地 樣地 样方 樣方 样点 樣點 样区 樣區 样线 樣線 样站 樣站 站点 站點 地点 地點",
)
GENUS = _words("genero", "genre", "gattung", "属 屬 属名 屬名")
RANK = _words("rango rangotaxonomico", "rang rangtaxonomique", "分类等级 分類階層")
TIME = _words(
    "ano anio mes fecha temporada periodo",
    "epoca",
    "annee mois saison periode",
    "jahr monat datum jahreszeit zeitraum",
    "jaar maand seizoen",
    "年 年份 月 月份 日期 季节 季節",
)
"""The words for a day are not here, since "tag" and "dia" also mean a tag and a diameter."""
DESCRIPTORS = GENUS | _words(
    "ano anio mes dia fecha hora horas altitud latitud longitud profundidad temperatura esfuerzo",
    "tratamiento clase orden familia observador",
    "profundidade esforco tratamento ordem",
    "annee mois jour heure saison profondeur traitement classe ordre famille observateur",
    "jahr monat tag datum uhrzeit hohe tiefe temperatur klasse ordnung familie beobachter",
    "jaar maand dag tijd hoogte diepte temperatuur orde waarnemer",
    "年 年份 月 月份 日 日期 时间 時間 季节 季節 海拔 纬度 緯度 经度 經度 深度 温度 溫度 面积 面積",
    "生境 纲 綱 目 科 科名",
)
TOTAL = _words(
    "totales",
    "totais",
    "totaux totale",
    "summe gesamt insgesamt",
    "totaal",
    "合计 合計 总计 總計 总数 總數 总和 總和",
    "totalt",  # Scandinavian.
)
MAYBE_TOTAL = _words("suma", "soma", "somme")
"""These words for a sum are also the names of places."""
NOT_LATIN = _words(
    "blanca negra roja amarilla parda morada chica pequena",
    "branca preta vermelha amarela cinza pintada",
)
"""Words of common names that end as epithets do."""
