export type Block = { type: 'heading' | 'paragraph' | 'quote'; text: string } | { type: 'list'; items: string[] };

export type RichText = { version: 1; blocks: Block[] };

export type ProductDetails = {
  material: string;
  weightGrams: number;
  variants: { colour: string; stock: number }[];
};
