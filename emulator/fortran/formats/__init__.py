"""The one FORMAT engine: it turns stored words into text records, and text records into words.

It knows nothing of devices. A reader is given a function that fetches the next record, and a
writer one that takes each finished record.

    parsing        FORMAT text to descriptors
    control        the walk through the descriptors, with groups and reversion
    decimals       exact conversion between decimal digits and the machine's words
    text_words     the same for characters
    records        the record in hand, while reading
    input_fields   one field's text to a value
    output_fields  one value to a field's text
    formatted      a READ or a WRITE under a FORMAT
    list_directed  a READ * or a PRINT *
"""
