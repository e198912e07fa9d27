import { defineFactory } from 'furrow';
import { fake, many, normal, number, pattern, price, shape } from 'furrow/values';
import { products } from '../schema/index.js';

export const productFactory = defineFactory(products, {
  name: fake('commerce.productName'),
  sku: pattern('FUR-???-%###'),
  upc: fake('commerce.upc'),
  price: price({ min: 5, max: 120 }),
  details: shape({
    material: fake('commerce.productMaterial'),
    weightGrams: number({ min: 50, max: 2000, step: 10, distribution: normal({ mean: 400, deviation: 250 }) }),
    variants: many(shape({ colour: fake('color.human'), stock: number({ min: 0, max: 80 }) }), { min: 1, max: 3 }),
  }),
});
