"""NMEA 0183 and AIS: sentences to readings, and alerts to sentences.

To read another sentence, write its decoder in the `*_sentences.py` module of its subject, and add a row to the
`DECODERS` table at the end of that module.
"""

from keelwatch.drivers.nmea0183.decoder import SentenceDecoder, has_right_checksum
from keelwatch.drivers.nmea0183.framing import LineFramer
from keelwatch.drivers.protocol import InputProtocol

NMEA_0183 = InputProtocol(make_framer=LineFramer, make_decoder=SentenceDecoder, is_sound_frame=has_right_checksum)
