//! Bytes to text.

const WORKBOOK: &str = "it is a workbook or an archive; save the table as CSV or .npy";
const COMPRESSED: &str = "it is compressed; unpack it, or pipe it in and name the file `-`";
const BINARY: &str = "it is not text; save the table as CSV or .npy";

pub fn decode(mut bytes: Vec<u8>) -> Result<String, &'static str> {
    let text = match bytes.as_slice() {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => return Err(WORKBOOK),
        [0x1F, 0x8B, ..] => return Err(COMPRESSED),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [1..=255, 0, 1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0, 1..=255, 0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => {
            if bytes.starts_with("\u{feff}".as_bytes()) {
                bytes.drain(..3);
            }
            // Digits and separators are the same in every legacy code page, so reading one as
            // Latin-1 can garble a column's name but never a number.
            String::from_utf8(bytes)
                .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
        }
    };
    if text.contains('\0') {
        Err(BINARY)
    } else {
        Ok(text)
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err("its UTF-16 text stops inside a character; save it again");
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .or(Err(BINARY))
}
