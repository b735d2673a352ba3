//! Whether a program runs on Gradescope's image: Ubuntu 22.04 on x86-64.

use elf::endian::AnyEndian;
use elf::{ElfBytes, ParseError, abi};

pub(super) const STATIC_BUILD: &str = "on x86-64 Linux, make a static build of Doorway:
  rustup target add x86_64-unknown-linux-musl
  cargo build --release --target x86_64-unknown-linux-musl
then pass --binary target/x86_64-unknown-linux-musl/release/doorway";

const GLIBC: [u32; 2] = [2, 35];
const LOADER: &[u8] = b"/lib64/ld-linux-x86-64.so.2\0";
const LIBRARIES: [&str; 7] =
    ["libc.so.6", "libm.so.6", "libgcc_s.so.1", "libdl.so.2", "libpthread.so.0", "librt.so.1", "ld-linux-x86-64.so.2"];

/// Fails with the reason why `program` would not run.
pub(super) fn check(program: &[u8]) -> Result<(), String> {
    let file = ElfBytes::<AnyEndian>::minimal_parse(program).map_err(|_| "it is not a Linux program")?;
    obstacle(&file).map_err(|error| format!("it is damaged ({error})"))?.map_or(Ok(()), Err)
}

fn obstacle(file: &ElfBytes<'_, AnyEndian>) -> Result<Option<String>, ParseError> {
    let header = &file.ehdr;
    if header.e_machine != abi::EM_X86_64 {
        return Ok(Some("it is not built for x86-64 processors".to_owned()));
    }
    if ![abi::ELFOSABI_SYSV, abi::ELFOSABI_LINUX].contains(&header.osabi) || header.e_entry == 0 {
        return Ok(Some("it is not a Linux program".to_owned()));
    }
    // A static program names no loader, and needs nothing.
    let Some(loader) = file.segments().into_iter().flatten().find(|segment| segment.p_type == abi::PT_INTERP) else {
        return Ok(None);
    };
    let loader = file.segment_data(&loader)?;
    if loader != LOADER {
        return Ok(Some(format!("it needs the loader {}", String::from_utf8_lossy(loader).trim_end_matches('\0'))));
    }
    let Some(section) = file.section_header_by_name(".dynstr")? else {
        return Ok(Some("it does not tell which libraries it needs".to_owned()));
    };
    let names = file.section_data_as_strtab(&section)?;
    for entry in file.dynamic()?.into_iter().flatten().filter(|entry| entry.d_tag == abi::DT_NEEDED) {
        let library = names.get(entry.d_val() as usize)?;
        if !LIBRARIES.contains(&library) {
            return Ok(Some(format!("it needs the library {library}")));
        }
    }
    let names = String::from_utf8_lossy(file.section_data(&section)?.0);
    let versions = names.split('\0').filter_map(|name| name.strip_prefix("GLIBC_"));
    let newest = versions.filter(|version| is_too_new(version)).max();
    Ok(newest.map(|version| format!("it needs glibc {version}, and Ubuntu 22.04 has {}.{}", GLIBC[0], GLIBC[1])))
}

/// Versions that are not numbers, such as `ABI_DT_RELR`, came after 2.35.
fn is_too_new(version: &str) -> bool {
    let numbers: Result<Vec<u32>, _> = version.split('.').map(str::parse).collect();
    numbers.ok().is_none_or(|numbers| numbers[..] > GLIBC[..])
}

#[cfg(test)]
mod tests {
    use super::is_too_new;

    #[test]
    fn versions_of_glibc_are_compared_as_numbers() {
        assert_eq!(["2.2.5", "2.4", "2.35"].map(is_too_new), [false; 3]);
        assert_eq!(["2.36", "2.100", "3.0", "ABI_DT_RELR"].map(is_too_new), [true; 4]);
    }
}
