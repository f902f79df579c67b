//! The names of members: relative paths with `/` between folders.

/// A path as text. Bytes that are not UTF-8 are escaped, so two paths stay apart.
pub(super) fn spelled(path: &[u8]) -> String {
    let part = |it: std::str::Utf8Chunk| format!("{}{}", it.valid(), it.invalid().escape_ascii());
    path.utf8_chunks().map(part).collect()
}

/// The folder that the member `name` is in.
pub(super) fn folder_of(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The member's name without its folder.
pub(super) fn file_name(name: &str) -> &str {
    name.rsplit_once('/').map_or(name, |(_, file)| file)
}

/// The name of `file` in `folder`. The top of a set has the empty name.
pub(super) fn within(folder: &str, file: &str) -> String {
    if folder.is_empty() { file.to_owned() } else { format!("{folder}/{file}") }
}

/// The name that `path` has when seen from `folder`, unless it leaves the set. A leading `/` is
/// dropped, as `tar` and `unzip` drop it.
pub(super) fn joined(folder: &str, path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

/// Editors, version control and macOS leave their own files under such names.
pub(super) fn is_hidden(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with('.') && !matches!(part, "." | ".."))
}
