//! The structs and implementations around a model's binding code.

use crate::check::spelling;
use crate::parse::syntax::{Domain, Unknown};
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

pub(super) fn problem(
    library: &TokenStream,
    header: Option<&syn::DeriveInput>,
    fields: [&[Unknown]; 2],
    [sites, statements]: [&TokenStream; 2],
    error: Option<TokenStream>,
) -> TokenStream {
    let closure = quote! {
        |__minimax_solve| {
            use #library::__private as __minimax;
            use #library::__private::dispatch::*;
            #sites
            __minimax_solve(&|__minimax_b| {
                #statements
                ::core::result::Result::Ok(())
            })
        }
    };
    let quiet = quote!(#[allow(unused, nonstandard_style, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]);
    let Some(header) = header else {
        let name = format_ident!("InlineVars");
        let vars = vars(library, &name, &quote!(), "The unknowns.", fields, &quote!(), &[]);
        return quote!({
            #error
            #vars
            #quiet
            let __minimax_problem = #library::__private::Inline::<#name, _>::new(#closure);
            __minimax_problem
        });
    };
    let (name, visibility, receiver) = (&header.ident, &header.vis, crate::check::receiver(header));
    let conditions = header.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    let conditions = quote!(#(#conditions)*);
    let vars_name = format_ident!("{name}Vars", span = name.span());
    let vars = vars(
        library,
        &vars_name,
        &quote!(#visibility),
        &format!("The unknowns of `{name}`."),
        fields,
        &conditions,
        &crate::parse::header::vars_attributes(header).unwrap_or_default(),
    );
    let mut header = header.clone();
    header.attrs.retain(|attribute| !attribute.path().is_ident("vars"));
    let (parameters, arguments, bounds) = header.generics.split_for_impl();
    let result = |value: TokenStream| quote!(::core::result::Result<#value, #library::Error>);
    let (instance, solution) =
        (result(quote!(#library::Instance<'_>)), result(quote!(#library::Solution<#vars_name>)));
    quote! {
        #error
        #header
        #vars

        #conditions
        #[automatically_derived]
        #quiet
        impl #parameters #library::Problem for #name #arguments #bounds {
            type Vars = #vars_name;

            fn bind(&#receiver, __minimax_binding: &#library::Binding) -> #instance {
                #library::__private::reading(#receiver, |__minimax_bind| __minimax_bind(__minimax_binding))
            }

            fn __keep_data<'__minimax>(&'__minimax #receiver, __minimax_work: #library::__private::Work<'_, '__minimax>) {
                #library::__private::serve(&#closure, __minimax_work);
            }
        }

        #conditions
        #quiet
        impl #parameters #name #arguments #bounds {
            /// Solves with the default method and options.
            ///
            /// # Errors
            /// Whenever no point was found at which the optimality conditions hold.
            #visibility fn solve(&self) -> #solution {
                #library::Problem::solve(self)
            }
        }
    }
}

fn vars(
    library: &TokenStream,
    name: &Ident,
    visibility: &TokenStream,
    doc: &str,
    [unknowns, published]: [&[Unknown]; 2],
    conditions: &TokenStream,
    attributes: &[syn::Meta],
) -> TokenStream {
    let names: Vec<&Ident> =
        unknowns.iter().chain(published).map(|unknown| &unknown.name).collect();
    let docs = names.iter().map(|name| format!("The value of `{name}`."));
    let writes = unknowns.iter().map(|Unknown { name, domain, .. }| {
        let (spelling, is_complex) = (spelling(name), domain.is_complex());
        match domain.is_mirrored() {
            true => quote!(__minimax_writer.mirrored(#spelling, &self.#name, #is_complex);),
            false => quote!(__minimax_writer.field(#spelling, &self.#name);),
        }
    });
    let types = unknowns.iter().chain(published).map(|unknown| {
        let element = match unknown.domain {
            Domain::Complex | Domain::Hermitian => {
                quote!(#library::Complex<::core::primitive::f64>)
            }
            Domain::Integer => quote!(::core::primitive::i64),
            Domain::Real | Domain::Symmetric | Domain::OneOf(()) => quote!(::core::primitive::f64),
        };
        (0..unknown.rank).fold(element, |item, _| quote!(::std::vec::Vec<#item>))
    });
    quote! {
        #conditions
        #[doc = #doc]
        #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]
        #[allow(dead_code, nonstandard_style, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        #( #[#attributes] )*
        #visibility struct #name {
            #( #[doc = #docs] pub #names: #types, )*
        }

        #conditions
        #[automatically_derived]
        impl #library::Vars for #name {
            fn read(__minimax_reader: &mut #library::__private::Reader<'_>) -> Self {
                Self { #( #names: __minimax_reader.field(), )* }
            }

            fn write(&self, __minimax_writer: &mut #library::__private::Writer) {
                #(#writes)*
            }
        }

        #conditions
        #[automatically_derived]
        impl #library::Design<#name> for #name {
            fn write_design(&self, __minimax_writer: &mut #library::__private::Writer) {
                #library::Vars::write(self, __minimax_writer);
            }
        }
    }
}
