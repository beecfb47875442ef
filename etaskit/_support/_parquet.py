"""How much memory a Parquet file would take, found without unpacking it."""

import pyarrow as pa


def unpacked_size(data: bytes, limit: float) -> int:
    """Bytes as a table, or any number over `limit` as soon as that is certain.

    The footer gives each column's number of values and its size before compression. A text that
    repeats is stored once, however, so texts are measured where that could matter.
    """
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    footer = pq.read_metadata(pa.BufferReader(data))
    total, texts, most = 0, set(), 0
    for group in map(footer.row_group, range(footer.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            width = (
                1
                if chunk.physical_type == "BOOLEAN"
                else 4
                if chunk.physical_type in ("INT32", "FLOAT")
                else 8
            )
            total += max(chunk.num_values * width, chunk.total_uncompressed_size)
            if chunk.physical_type == "BYTE_ARRAY":
                texts.add(chunk.path_in_schema)
                most += chunk.num_values * chunk.total_uncompressed_size
    if total > limit or total + most <= limit:
        return total
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=sorted(texts))
    in_texts = 0
    for batch in file.iter_batches(columns=sorted(texts)):
        for column in batch.columns:
            if pa.types.is_dictionary(column.type):
                in_texts += (
                    pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
                )
        if total + in_texts > limit:
            break
    return total + in_texts
