// Reads one descriptor and stores what it finds. It is compiled for each kind of descriptor, with a
// constant index and with a dynamic one.
// The set numbers, the binding number and an inline block's offset are placeholders that are patched in the SPIR-V.
#version 450
#extension GL_EXT_samplerless_texture_functions : require

#define SUBJECT set = 0, binding = 4242

layout(local_size_x = 1) in;
layout(constant_id = 0) const uint kSize = 1;
layout(constant_id = 1) const uint kElement = 0;
layout(push_constant) uniform Request {
  uint element;
  uint slot;
} request;
layout(set = 1, binding = 0) writeonly buffer Results { uint results[]; };

// Beyond the edge of the image, where each of the suite's samplers lands on another texel.
const vec2 kOutside = vec2(1.25);

#if defined(SAMPLER)
layout(SUBJECT) uniform sampler subject[kSize];
layout(set = 1, binding = 1) uniform utexture2D firstImage;
#define READ(i) textureLod(usampler2D(firstImage, subject[i]), kOutside, 0).x
#elif defined(COMBINED_IMAGE_SAMPLER)
layout(SUBJECT) uniform usampler2D subject[kSize];
#define READ(i) textureLod(subject[i], kOutside, 0).x
#elif defined(SAMPLED_IMAGE)
layout(SUBJECT) uniform utexture2D subject[kSize];
#define READ(i) texelFetch(subject[i], ivec2(0), 0).x
#elif defined(STORAGE_IMAGE)
layout(SUBJECT, r32ui) readonly uniform uimage2D subject[kSize];
#define READ(i) imageLoad(subject[i], ivec2(0)).x
#elif defined(UNIFORM_TEXEL_BUFFER)
layout(SUBJECT) uniform utextureBuffer subject[kSize];
#define READ(i) texelFetch(subject[i], 0).x
#elif defined(STORAGE_TEXEL_BUFFER)
layout(SUBJECT, r32ui) readonly uniform uimageBuffer subject[kSize];
#define READ(i) imageLoad(subject[i], 0).x
#elif defined(UNIFORM_BUFFER)
layout(SUBJECT) uniform Subject { uint value; } subject[kSize];
#define READ(i) subject[i].value
#elif defined(STORAGE_BUFFER)
layout(SUBJECT) readonly buffer Subject { uint value; } subject[kSize];
#define READ(i) subject[i].value
#elif defined(INLINE_UNIFORM_BLOCK)
layout(SUBJECT) uniform Subject { layout(offset = 4240) uint value; } subject;
#define READ(i) subject.value
#endif

void main() {
#ifdef DYNAMIC
  results[request.slot] = READ(request.element);
#else
  results[request.slot] = READ(kElement);
#endif
}
