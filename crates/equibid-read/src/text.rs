//! Text files in any of the encodings that editors and spreadsheets save.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read, Seek},
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{
    error::{FormatError, ReadError, Result},
    limits,
};

pub fn unreadable(error: io::Error) -> ReadError {
    ReadError::Format(match error.kind() {
        _ if equibid_files::is_in_use(&error) => FormatError::InUse,
        io::ErrorKind::NotFound => FormatError::NotFound,
        io::ErrorKind::Other => FormatError::Decoding(error.to_string()),
        kind => FormatError::Unreadable(kind),
    })
}

/// An open file, or bytes in memory.
pub trait Stream: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stream for T {}

/// Bytes that can be read more than once.
#[derive(Clone)]
pub enum Bytes {
    File(PathBuf),
    Held(Arc<[u8]>),
}

impl Bytes {
    /// A pipe gives its content only once, so that is kept. `-` is standard input.
    pub fn of(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            static INPUT: OnceLock<Result<Bytes>> = OnceLock::new();
            return INPUT.get_or_init(|| Self::piped(io::stdin())).clone();
        }
        let file = File::open(path).map_err(unreadable)?;
        match file.metadata().map_err(unreadable)?.file_type() {
            kind if kind.is_file() => Ok(Self::File(path.into())),
            kind if kind.is_dir() => Err(FormatError::Folder.into()),
            _ => Self::piped(file),
        }
    }

    fn piped(pipe: impl Read) -> Result<Self> {
        Ok(Self::Held(read_at_most(pipe, "what comes through a pipe", limits::HELD_BYTES)?.into()))
    }

    pub fn open(&self) -> Result<Box<dyn Stream>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Self::Held(bytes) => Box::new(Cursor::new(Arc::clone(bytes))),
        })
    }

    pub fn start(&self, length: u64) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.open()?.take(length).read_to_end(&mut start).map_err(unreadable)?;
        Ok(start)
    }
}

pub fn read_at_most(reader: impl Read, what: &str, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(limits::exceeded(what, limit)) } else { Ok(bytes) }
}

#[derive(Clone)]
pub struct Text {
    bytes: Bytes,
    pub encoding: &'static Encoding,
    /// Whether the encoding is a code page, which nothing in the file names.
    pub guessed: bool,
}

/// Whether all of it is UTF-8. It also counts the lines, to refuse too many at once.
fn is_utf8(mut reader: impl Read) -> Result<bool> {
    let mut decoder = UTF_8.new_decoder_without_bom_handling();
    let mut valid = true;
    let mut ends = [0, 0];
    let mut chunk = vec![0; 1 << 16];
    let mut decoded = vec![0; 1 << 18];
    loop {
        let length = reader.read(&mut chunk).map_err(unreadable)?;
        for (count, end) in ends.iter_mut().zip([b'\n', b'\r']) {
            *count += memchr::memchr_iter(end, &chunk[..length]).count() as u64;
        }
        if ends[0].max(ends[1]) > limits::LINES {
            return Err(FormatError::TooManyLines(limits::LINES).into());
        }
        valid = valid
            && decoder
                .decode_to_utf8_without_replacement(&chunk[..length], &mut decoded, length == 0)
                .0
                == encoding_rs::DecoderResult::InputEmpty;
        if length == 0 {
            return Ok(valid);
        }
    }
}

/// The likeliest code page. A wrong guess can spoil names, but not numbers.
fn code_page(text: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(text, false);
    detector.guess(None, Utf8Detection::Deny)
}

impl Text {
    pub fn new(bytes: Bytes) -> Result<Self> {
        let start = bytes.start(1 << 12)?;
        if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") {
            return Err(FormatError::Utf32.into());
        }
        // Without a byte-order mark, UTF-16 shows in the zero that goes with each Latin letter.
        let zeros =
            |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let known = match (marked, zeros(0), zeros(1)) {
            (Some(marked), ..) => Some(marked),
            (None, even, odd) if odd > start.len() / 8 && even <= odd / 8 => Some(UTF_16LE),
            (None, even, odd) if even > start.len() / 8 && odd <= even / 8 => Some(UTF_16BE),
            (None, 0, 0) => None,
            _ => return Err(FormatError::Binary.into()),
        };
        let utf8 = is_utf8(bytes.open()?)?;
        let known = known.or(utf8.then_some(UTF_8));
        let encoding =
            known.map_or_else(|| bytes.start(1 << 20).map(|start| code_page(&start)), Ok)?;
        Ok(Self { bytes, encoding, guessed: known.is_none() })
    }

    /// The text as UTF-8, without its byte-order mark.
    pub fn reader(&self) -> Result<impl BufRead + Send + use<>> {
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding.encoding(Some(self.encoding)).bom_override(true).strip_bom(true);
        Ok(BufReader::with_capacity(1 << 16, decoding.build(self.bytes.open()?)))
    }

    pub fn warning(&self) -> Option<String> {
        let name = self.encoding.name();
        self.guessed.then(|| format!("The file is not UTF-8, and was read as {name}. If names look wrong, save it as UTF-8."))
    }
}
