//! Drawing pictures without a display.

use resvg::{tiny_skia, usvg};

/// The typeface of the window and of pictures: Inter, in all its weights.
pub const TYPEFACE: &[u8] = ttf_inter::REGULAR;

/// The longest side of a picture, in pixels. Larger drawings are scaled down to it.
const MAX_SIDE: f32 = 8000.0;

/// Draws an SVG at twice its size, for sharp screens and print.
pub fn svg_to_png(svg: &str) -> Result<Vec<u8>, String> {
    let fonts = usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(TYPEFACE.to_vec());
        let family = fonts.faces().find_map(|face| Some(face.families.first()?.0.clone())).unwrap_or_default();
        fonts.set_sans_serif_family(family);
        fonts
    });
    let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).map_err(|error| error.to_string())?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = (MAX_SIDE / width.max(height)).min(2.0);
    let mut pixels = tiny_skia::Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32)
        .ok_or("the picture is empty")?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(|error| error.to_string())
}
