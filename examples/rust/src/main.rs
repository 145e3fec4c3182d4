//! Quantises a grey picture's 8x8 blocks as JPEG does, and shows what is left of it.
mod dct;

use std::{env, error::Error, fs};

/// The width, the height and the pixels of a binary PGM with 255 levels and no comments.
fn parse(file: &[u8]) -> Option<(usize, usize, &[u8])> {
    let mut words = file.split(u8::is_ascii_whitespace);
    let mut word = || str::from_utf8(words.find(|it| !it.is_empty())?).ok();
    let [magic, width, height, levels] = [word()?, word()?, word()?, word()?];
    let (width, height): (usize, usize) = (width.parse().ok()?, height.parse().ok()?);
    let pixels = &file[file.len().checked_sub(width.checked_mul(height)?)?..];
    (magic == "P5" && levels == "255").then_some((width, height, pixels))
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, from, to, step] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: quantise IN.pgm OUT.pgm STEP".into());
    };
    let file = fs::read(from)?;
    let (width, height, pixels) = parse(&file).ok_or("the input is no binary PGM of 255 levels")?;

    let divisors = [step.parse()?; 64];
    let (mut forward, mut backward) = ([0.0; 64], [0.0; 64]);
    dct::encode_prepare(&divisors, &mut forward);
    dct::decode_prepare(&divisors, &mut backward);

    let mut blocks = vec![0; 64 * width.div_ceil(8) * height.div_ceil(8)];
    let mut decoded = vec![0; pixels.len()];
    dct::encode_image(pixels, &mut blocks, width, height, width, &forward);
    dct::decode_image(&blocks, &mut decoded, width, height, width, &backward);

    let header = format!("P5 {width} {height} 255\n");
    fs::write(to, [header.as_bytes(), &decoded].concat())?;
    let kept = blocks.iter().filter(|&&it| it != 0).count();
    println!("{kept} of {} coefficients are not 0", blocks.len());
    Ok(())
}
