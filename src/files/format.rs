//! Files that are given as shapes, but are in a format that is not read.

/// What a file may be instead, by its first bytes.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a ZIP archive, as .npz, .3mf and .xlsx files are"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"II*\0", "a TIFF picture"),
    (b"\x89HDF", "an HDF5 file"),
    (b"glTF", "a glTF scene"),
    (b"ISO-10303", "a STEP model"),
    (b"version https://git-lfs", "a pointer of Git LFS, and not the file itself"),
];

pub fn check_format(bytes: &[u8], formats: &str) -> Result<(), String> {
    match OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        Some((_, what)) => Err(format!("it is {what}; give {formats}")),
        None if bytes.trim_ascii().is_empty() => Err("the file is empty".to_owned()),
        None => Ok(()),
    }
}
