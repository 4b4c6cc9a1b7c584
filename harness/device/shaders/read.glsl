// Reads one descriptor and hands on what it finds. It is compiled for each stage and kind of descriptor, with a constant
// index and with a dynamic one, and once more as the stage that only completes a graphics pipeline.
// The build makes the variants that the comments with a colon list: of the kind on that line, each form in each stage.
// The set numbers, the attachment's index and the numbers from 4240 on are placeholders that are patched in the SPIR-V.
#version 460
#extension GL_EXT_samplerless_texture_functions : require
#ifdef ACCELERATION_STRUCTURE
#extension GL_EXT_ray_query : require
#endif

#define SUBJECT set = 0, binding = 4242

layout(constant_id = 0) const uint kSize = 1;
layout(constant_id = 1) const uint kElement = 0;
layout(push_constant) uniform Request {
  uint element;
  uint slot;
} request;

#if defined(comp)
layout(local_size_x = 1) in;
layout(set = 1, binding = 0) writeonly buffer Results { uint results[]; };
#define result results[request.slot]
#else
layout(location = 0) out uint result;
#endif

#ifdef STORE
// STORAGE_IMAGE  //: STORE in comp
// STORAGE_TEXEL_BUFFER  //: STORE in comp
// STORAGE_BUFFER  //: STORE in comp
#define ACCESS
const uint kScribble = 0x5c41bb1e;
#else
#define ACCESS readonly
#endif

// Beyond the edge of the image, where each of the suite's samplers lands on another texel.
const vec2 kOutside = vec2(1.25);

#if defined(SAMPLER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) uniform sampler subject[kSize];
layout(set = 1, binding = 1) uniform utexture2D firstImage;
#define READ(i) textureLod(usampler2D(firstImage, subject[i]), kOutside, 0).x
#elif defined(COMBINED_IMAGE_SAMPLER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) uniform usampler2D subject[kSize];
#define READ(i) textureLod(subject[i], kOutside, 0).x
#elif defined(SAMPLED_IMAGE)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) uniform utexture2D subject[kSize];
#define READ(i) texelFetch(subject[i], ivec2(0), 0).x
#elif defined(STORAGE_IMAGE)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT, r32ui) ACCESS uniform uimage2D subject[kSize];
#define READ(i) imageLoad(subject[i], ivec2(0)).x
#define WRITE(i) imageStore(subject[i], ivec2(0), uvec4(kScribble))
#elif defined(UNIFORM_TEXEL_BUFFER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) uniform utextureBuffer subject[kSize];
#define READ(i) texelFetch(subject[i], 0).x
#elif defined(STORAGE_TEXEL_BUFFER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT, r32ui) ACCESS uniform uimageBuffer subject[kSize];
#define READ(i) imageLoad(subject[i], 0).x
#define WRITE(i) imageStore(subject[i], 0, uvec4(kScribble))
#elif defined(UNIFORM_BUFFER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) uniform Subject { uint value; } subject[kSize];
#define READ(i) subject[i].value
#elif defined(STORAGE_BUFFER)  //: CONSTANT DYNAMIC in comp vert frag
layout(SUBJECT) ACCESS buffer Subject { uint value; } subject[kSize];
#define WRITE(i) subject[i].value = kScribble
#define READ(i) subject[i].value
#elif defined(INLINE_UNIFORM_BLOCK)  //: CONSTANT in comp vert frag
layout(SUBJECT) uniform Subject { layout(offset = 4240) uint value; } subject;
#define READ(i) subject.value
#elif defined(ACCELERATION_STRUCTURE)  //: CONSTANT in comp vert frag
layout(SUBJECT) uniform accelerationStructureEXT subject[kSize];
uint traced() {
  rayQueryEXT query;
  rayQueryInitializeEXT(query, subject[kElement], 0, 0xff, vec3(0, 0, -2), 0, vec3(0, 0, 1), 4);
  return rayQueryProceedEXT(query) ? rayQueryGetIntersectionInstanceCustomIndexEXT(query, false) : 0;
}
#define READ(i) traced()
#elif defined(LENGTH)  //: CONSTANT in comp
layout(SUBJECT) readonly buffer Subject { uint words[]; } subject[kSize];
#define READ(i) subject[i].words.length()
#elif defined(CONVERT)  //: CONSTANT in comp vert frag
layout(SUBJECT) uniform sampler2D subject[kSize];
#define READ(i) packUnorm4x8(vec4(textureLod(subject[i], vec2(0.5), 0).rgb, 0))
#elif defined(INPUT_ATTACHMENT)  //: CONSTANT in frag
layout(SUBJECT, input_attachment_index = 0) uniform usubpassInput subject[kSize];
#define READ(i) subpassLoad(subject[i]).x
#elif defined(frag)  // PARTNER  //: CONSTANT in vert frag
layout(location = 0) flat in uint found;
#define READ(i) found
#else
#define READ(i) 0
#endif

void main() {
#ifdef DYNAMIC
  result = READ(request.element);
#else
  result = READ(kElement);
#endif
#ifdef STORE
  WRITE(kElement);
#endif
#ifdef vert
  gl_Position = vec4((vec2(request.slot % 64, request.slot / 64) + 0.5) / 32 - 1, 0, 1);
  gl_PointSize = 1;
#endif
}
