"""The headers by which the parts of a series table are known, each list in order of preference."""

from rateio.schema.declare import Column, InputTable, text

# ONS repeats a plant's subsystem beside it, and has renamed subsystems but not their codes.
NAME_HEADERS = (
    *("meter", "medidor", "profile", "perfil", "ponto_grupo", "ponto_de_medicao", "ponto", "point"),
    *("meter_id", "id_medidor", "cod_medidor", "meter_name", "nom_seriehistorica"),
    *("nom_usina", "id_usina", "usina", "plant", "generator", "gerador", "id_ons", "ceg"),
    *("series", "serie", "instalacao", "alimentador", "transformador", "subestacao", "substation"),
    *("id_subsistema", "id_subsistena", "nom_subsistema", "subsistema", "nome", "name"),
)
VALUE_HEADERS = (
    *("val_cargaenergiahomwmed", "val_geracao", "val_itemserieoriginal"),
    *("demanda", "demanda_ativa", "demand", "carga", "load", "consumo", "consumption"),
    *("potencia", "potencia_ativa", "power", "active_power", "ativa", "p", "geracao", "generation"),
    *("output", "energia", "energia_ativa", "energy", "valor", "value", "leitura", "reading"),
)
END_HEADERS = ("fim", "end", "end_time", "interval_end", "data_hora_fim", "data_fim", "hour_ending")
TIME_HEADERS = (
    *("time", "data_hora", "datetime", "timestamp", "instante", "din_instante", "din_ocorrencia"),
    *("data_hora_observacao", "data_e_hora", "inicio", "start", "start_time", "interval_start"),
    *(
        "data_hora_inicio",
        "data_inicio",
        "time_utc",
        "timestamp_utc",
        "local_time",
        "hora_local",
        "tempo",
        *END_HEADERS,
    ),
)
PERIOD_HEADERS = ("period", "periodo", "interval", "intervalo")
CALENDAR_HEADERS = {
    "date": ("date", "data", "data_leitura", "data_medicao"),
    "hour": ("hour", "hora", "horario", "hh_mm", *PERIOD_HEADERS),
    "year": ("year", "ano"),
    "month": ("month", "mes"),
    "day": ("day", "dia"),
    "minute": ("minute", "minuto"),
    "minutes": ("minutes", "minutos"),
}
# Columns of a wide table that are no series.
OTHER_HEADERS = (
    *("status", "qualidade", "quality", "flag", "id", "index", "indice", "unnamed_0", "linha"),
    *("line", "source_id", "dia_da_semana", "weekday", "semana", "week", "fp", "fator_de_potencia"),
    *("unit", "unidade"),
)


def series_columns(table: InputTable) -> list[Column]:
    """Return the columns that the `columns` hint can name, each with its known headers."""
    headers = {table.key[0]: NAME_HEADERS, "time": TIME_HEADERS, "mw": VALUE_HEADERS}
    own = {column.name: headers.get(column.name, ()) for column in table.columns}
    return [text(name, "", aliases=aliases) for name, aliases in (own | CALENDAR_HEADERS).items()]
