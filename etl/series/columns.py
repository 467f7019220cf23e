"""The headers by which the parts of a series table are known, each list in order of preference."""

from rateio.schema.declare import Column, InputTable, text

# ONS repeats a plant's subsystem beside it, and has renamed subsystems but not their codes.
NAME_HEADERS = (
    *("meter", "medidor", "profile", "perfil", "ponto_grupo", "ponto_de_medicao", "ponto", "point"),
    *("meter_id", "id_medidor", "cod_medidor", "meter_name", "nom_seriehistorica"),
    *("codigo_medidor", "nome_medidor", "numero_medidor", "nº_medidor", "uc"),
    *("unidade_consumidora", "ponto_de_conexao", "connection_point", "codigo_ponto", "nome_ponto"),
    *("nom_usina", "nom_usina_conjunto", "nome_usina", "id_usina", "usina", "plant"),
    *("generator", "gerador", "id_ons", "ceg"),
    *("series", "serie", "instalacao", "alimentador", "transformador", "subestacao", "substation"),
    *("id_subsistema", "id_subsistena", "nom_subsistema", "subsistema", "nome", "name"),
    *("codigo", "cliente", "local", "tag", "identificador"),
)
VALUE_HEADERS = (
    *("val_cargaenergiahomwmed", "val_geracao", "val_itemserieoriginal"),
    *("demanda", "demanda_ativa", "demand", "carga", "load", "consumo", "consumption"),
    *("potencia", "potencia_ativa", "power", "active_power", "ativa", "p", "geracao", "generation"),
    *("output", "energia", "energia_ativa", "energy", "valor", "value", "leitura", "reading"),
    *("fornecido", "consumido", "gerado"),
)
SHARE_HEADERS = ("fator_de_capacidade", "capacity_factor", "fc")
END_WORDS = frozenset({"fim", "final", "termino", "end", "ending"})
TIME_HEADERS = (
    *("time", "data_hora", "datetime", "timestamp", "instante", "din_instante", "din_ocorrencia"),
    *("data_hora_observacao", "data_e_hora", "inicio", "start", "start_time", "interval_start"),
    *("data_hora_inicio", "data_hora_inicial", "data_inicio", "time_utc", "timestamp_utc"),
    *("local_time", "hora_local", "tempo", "fim", "end", "end_time", "interval_end"),
    *("data_hora_fim", "data_hora_final", "data_fim", "hour_ending"),
)
PERIOD_HEADERS = ("period", "periodo", "interval", "intervalo")
_HOUR_LIMITS = ("hora_inicio", "hora_inicial", "hora_fim", "hora_final")
CALENDAR_HEADERS = {
    "date": ("date", "data", "data_leitura", "data_medicao"),
    "hour": ("hour", "hora", "horario", "hh_mm", *_HOUR_LIMITS, *PERIOD_HEADERS),
    "year": ("year", "ano"),
    "month": ("month", "mes"),
    "day": ("day", "dia"),
    "minute": ("minute", "minuto"),
    "minutes": ("minutes", "minutos"),
}
UNIT_HEADERS = ("unit", "unidade", "unidade_de_medida", "grandeza")
# Columns of a wide table that are no series.
OTHER_HEADERS = (
    *("status", "qualidade", "quality", "flag", "id", "index", "indice", "unnamed_0", "linha"),
    *("line", "source_id", "dia_da_semana", "weekday", "semana", "week", "fp", "fator_de_potencia"),
    *("nº", "item", "temperatura", "temperature", "tensao", "voltage", "corrente", "current"),
    *("frequencia", "frequency", *UNIT_HEADERS),
)


def series_columns(table: InputTable) -> list[Column]:
    """Return the columns that the `columns` hint can name, each with its known headers."""
    headers = {table.key[0]: NAME_HEADERS, "time": TIME_HEADERS, "mw": VALUE_HEADERS}
    own = {column.name: headers.get(column.name, ()) for column in table.columns}
    every = {**own, "site": (), **CALENDAR_HEADERS}
    return [text(name, "", aliases=aliases) for name, aliases in every.items()]
