//! A Rust file as a list of tokens, without its comments, its tests and its layout.
//!
//! Whatever is not recognised is kept. So a mistake here can cost a solve, but cannot hide a change.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// Attributes that change no result. A doc comment reaches the tokens as `#[doc = "…"]`.
const INERT_ATTRIBUTES: [&str; 5] = ["doc", "allow", "expect", "warn", "deny"];
/// The words with which an item begins, if it ends with a semicolon and may hold braces before it.
const ITEMS_TO_SEMICOLON: [&str; 4] = ["use", "const", "static", "type"];
/// The words that begin the items which end with their first braces, or with a semicolon if they have none.
const ITEMS_TO_BRACES: [&str; 7] = ["mod", "fn", "impl", "struct", "enum", "trait", "macro_rules"];

#[derive(Default)]
pub struct Code {
    /// The tokens, with a space before each.
    pub text: String,
    /// The names in each `#[cfg(test)] mod name;`, whose files hold only tests.
    pub test_modules: Vec<String>,
}

impl Code {
    pub fn read(source: &str) -> Self {
        let source = source.replace("\r\n", "\n");
        let mut code = Self::default();
        match source.parse() {
            Ok(stream) => code.add_all(&tokens(stream)),
            // The compiler will say what is wrong with it.
            Err(_) => code.text = source,
        }
        code
    }

    /// Whether a path starts with `name`, as in `name::item`.
    pub fn has_path_from(&self, name: &str) -> bool {
        self.text.contains(&format!(" {name} : :"))
    }

    fn add_all(&mut self, mut rest: &[TokenTree]) {
        while !rest.is_empty() {
            rest = self.skip_attributes(rest);
            let Some((token, after)) = rest.split_first() else { return };
            match token {
                TokenTree::Group(group) => self.add_group(group, after),
                _ if is_trailing_comma(token, after) => {}
                _ => self.add(&token.to_string()),
            }
            rest = after;
        }
    }

    /// `rustfmt` puts braces round a closure or a match arm that it wraps, and a semicolon after a
    /// `return` that it gives a line of its own.
    fn add_group(&mut self, group: &Group, after: &[TokenTree]) {
        let mut inner = tokens(group.stream());
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
        };
        let is_jump = |first: &TokenTree| is_one_of(first, &["return", "break", "continue"]);
        if inner.first().is_some_and(is_jump) {
            inner.pop_if(|last| is_mark(last, ';'));
        }
        let is_expression = open == "{" && !inner.iter().any(|token| is_mark(token, ';'));
        let is_arm = self.text.ends_with(" = >");
        let is_closure = self.text.ends_with(" |")
            && after.first().is_none_or(|next| is_mark(next, ',') || is_mark(next, ';'));
        if is_expression && (is_arm || is_closure) && !inner.is_empty() {
            self.add_all(&inner);
        } else {
            self.add(open);
            self.add_all(&inner);
            self.add(close);
        }
        if is_arm && open == "{" && after.first().is_some_and(|next| !is_mark(next, ',')) {
            self.add(",");
        }
    }

    fn add(&mut self, token: &str) {
        self.text.push(' ');
        self.text.push_str(token);
    }

    /// Passes the attributes at the start of `rest`, and keeps those that count. If they mark an
    /// item as a test, it passes that item too.
    fn skip_attributes<'a>(&mut self, mut rest: &'a [TokenTree]) -> &'a [TokenTree] {
        let start = self.text.len();
        let mut is_test = false;
        while let Some((is_inner, content, after)) = attribute(rest) {
            let marks_test = marks_test(&content);
            if is_inner && marks_test {
                return &[];
            }
            is_test |= marks_test;
            if !content.first().is_some_and(|name| is_one_of(name, &INERT_ATTRIBUTES)) {
                self.add("#[");
                self.add_all(&content);
                self.add("]");
            }
            rest = after;
        }
        let Some((item, after)) = split_item(rest).filter(|_| is_test) else { return rest };
        if let [keyword, name, end] = item
            && is_one_of(keyword, &["mod"])
            && is_mark(end, ';')
        {
            self.test_modules.push(name.to_string());
        }
        self.text.truncate(start);
        self.skip_attributes(after)
    }
}

fn tokens(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn is_one_of(token: &TokenTree, words: &[&str]) -> bool {
    matches!(token, TokenTree::Ident(word) if words.iter().any(|known| word == known))
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// Whether a token is a comma that ends a list in brackets, or a list of generic parameters.
fn is_trailing_comma(token: &TokenTree, after: &[TokenTree]) -> bool {
    is_mark(token, ',') && after.first().is_none_or(|next| is_mark(next, '>'))
}

/// If `tokens` start with an attribute: whether it is `#![…]`, what it holds, and what follows it.
fn attribute(tokens: &[TokenTree]) -> Option<(bool, Vec<TokenTree>, &[TokenTree])> {
    let (_, rest) = tokens.split_first().filter(|(first, _)| is_mark(first, '#'))?;
    let is_inner = is_mark(rest.first()?, '!');
    let (TokenTree::Group(group), after) = rest[usize::from(is_inner)..].split_first()? else {
        return None;
    };
    Some((is_inner, self::tokens(group.stream()), after))
}

/// Whether an attribute is `test`, `cfg(test)` or `cfg(all(test, …))`.
fn marks_test(content: &[TokenTree]) -> bool {
    match content {
        [word] => is_one_of(word, &["test"]),
        [word, TokenTree::Group(conditions)] if is_one_of(word, &["cfg", "all"]) => {
            tokens(conditions.stream()).split(|token| is_mark(token, ',')).any(marks_test)
        }
        _ => false,
    }
}

/// The item at the start of `tokens`, without its visibility, and what follows it.
fn split_item(tokens: &[TokenTree]) -> Option<(&[TokenTree], &[TokenTree])> {
    let is_visibility =
        |token: &TokenTree| is_one_of(token, &["pub"]) || is_group(token, Delimiter::Parenthesis);
    let start = if is_one_of(tokens.first()?, &["pub"]) {
        tokens.iter().position(|token| !is_visibility(token))?
    } else {
        0
    };
    let item = &tokens[start..];
    let is_const_function = item.get(1).is_some_and(|second| is_one_of(second, &["fn"]));
    let is_macro_call = item.get(1).is_some_and(|second| is_mark(second, '!'))
        && item.get(2).is_some_and(|third| is_group(third, Delimiter::Brace));
    let ends_with_braces =
        is_one_of(&item[0], &ITEMS_TO_BRACES) || is_const_function || is_macro_call;
    if !ends_with_braces && !is_one_of(&item[0], &ITEMS_TO_SEMICOLON) {
        return None;
    }
    let is_end = |token: &TokenTree| {
        is_mark(token, ';') || (ends_with_braces && is_group(token, Delimiter::Brace))
    };
    Some(item.split_at(item.iter().position(is_end)? + 1))
}
