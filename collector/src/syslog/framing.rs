//! Finds messages in a stream (RFC 6587): each behind its length, or before a line end.

pub const MAX_MESSAGE: usize = 64 << 10;

#[derive(Debug, PartialEq, Eq)]
pub struct TooLong;

/// Takes the first whole message off `stream`, if there is one yet.
pub fn next_message<'a>(stream: &mut &'a [u8]) -> Result<Option<&'a [u8]>, TooLong> {
    while stream.first().is_some_and(|byte| b"\n\r\0".contains(byte)) {
        stream.split_off_first();
    }
    let all = *stream;
    // A length is followed by a priority, and a relay's Unix time has too many digits to be one.
    let digits = all.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
    let (start, end, next) = if (1..9).contains(&digits) && all[digits..].starts_with(b" <") {
        let len = all[..digits].iter().fold(0, |len, digit| len * 10 + usize::from(digit - b'0'));
        (digits + 1, digits + 1 + len, digits + 1 + len)
    } else {
        let end = all.iter().position(|&byte| byte == b'\n' || byte == 0).unwrap_or(all.len());
        (0, end, end + 1)
    };
    if end - start > MAX_MESSAGE {
        return Err(TooLong);
    }
    Ok(stream.split_off(..next).map(|message| &message[start..end]))
}

#[test]
fn both_framings_are_read_wherever_the_stream_is_cut() {
    let stream = b"<1>one\r\n10 <2>two\nand6 <3>six\n1772438999000 <4>x\0";
    for cut in 0..stream.len() {
        let (mut buffer, mut messages) = (Vec::new(), Vec::new());
        for piece in [&stream[..cut], &stream[cut..]] {
            buffer.extend(piece);
            let mut rest = &buffer[..];
            while let Some(message) = next_message(&mut rest).unwrap() {
                messages.push(String::from_utf8_lossy(message).into_owned());
            }
            buffer = rest.to_vec();
        }
        assert_eq!(messages, ["<1>one\r", "<2>two\nand", "<3>six", "1772438999000 <4>x"]);
    }
    assert_eq!(next_message(&mut &b"99999 <1>"[..]), Err(TooLong));
    assert_eq!(next_message(&mut &vec![b'x'; MAX_MESSAGE + 1][..]), Err(TooLong));
}
