//! The procedural macro behind `minimax!`. Depend on `minimax-opt`, which documents and exports it.
//!
//! A model goes through three steps: `parse` reads its tokens, `check` resolves names and types
//! and judges its kinks, and `emit` cuts it into kernels and writes the code that binds it.

mod check;
mod emit;
mod mistake;
mod parse;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

/// Takes the path of the `minimax` library as one token, then a model.
#[doc(hidden)]
#[proc_macro]
pub fn model(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut tokens = TokenStream::from(input).into_iter();
    let library = tokens.next().into_iter().collect();
    expand(&library, tokens.collect()).into()
}

fn expand(library: &TokenStream, input: TokenStream) -> TokenStream {
    let (header, body) = match parse::header::split(input) {
        Ok(parts) => parts,
        Err(mistake) => return mistake.into_compile_error(),
    };
    match parse::model(body.clone()).and_then(|model| check::model(&model, header.as_ref())) {
        Ok(model) => emit::model(library, header.as_ref(), &model),
        Err(mistake) => {
            emit::stub(library, header.as_ref(), &parse::header::guess_unknowns(body), mistake)
        }
    }
}
