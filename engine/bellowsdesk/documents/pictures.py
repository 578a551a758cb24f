"""Say why a picture could not be printed. WeasyPrint would leave it out in silence."""

import io
from functools import lru_cache
from xml.etree import ElementTree

KINDS = "save it again as SVG, PNG or JPEG"


@lru_cache(maxsize=8)
def fault_in(content: bytes, media_type: str) -> str:
    from PIL import Image, ImageFile, UnidentifiedImageError

    if not content.strip():
        return f"is an empty file; {KINDS}"
    # WeasyPrint turns this on, and would print half a logo.
    lenient, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        with Image.open(io.BytesIO(content)) as picture:
            picture.load()
    except UnidentifiedImageError:
        return _fault_in_svg(content, media_type)
    except Image.DecompressionBombError:
        return "has too many pixels; save a smaller copy"
    except (OSError, ValueError, SyntaxError) as error:
        return f"is a damaged picture ({error}); {KINDS}"
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = lenient
    return ""


def _fault_in_svg(content: bytes, media_type: str) -> str:
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        if media_type == "image/svg+xml":
            return f"is not a valid SVG file ({error}); correct it there, or {KINDS}"
    else:
        if root.tag.rpartition("}")[2] == "svg":
            return ""
    return f"is not a picture that can be printed; {KINDS}"
