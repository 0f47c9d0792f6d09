<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>震度速報</Title>
  <DateTime>2026-06-01T03:00:05Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>震度速報</Title>
  <ReportDateTime>2026-06-01T12:00:05+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T11:59:56+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial/>
  <InfoKind>震度速報</InfoKind>
  <InfoKindVersion>1.0_1</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】宮崎県で強い揺れを観測しました。</Text>
   <Information type="震度速報">
    <Item>
     <Kind>
      <Name>震度６弱</Name>
     </Kind>
     <Areas codeType="地震情報／細分区域">
      <Area><Name>宮崎県南部平野部</Name><Code>762</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind>
      <Name>震度５強</Name>
     </Kind>
     <Areas codeType="地震情報／細分区域">
      <Area><Name>宮崎県北部平野部</Name><Code>760</Code></Area>
     </Areas>
    </Item>
   </Information>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/">
  <Intensity>
   <Observation>
    <CodeDefine>
     <Type xpath="Pref/Code">地震情報／都道府県等</Type>
     <Type xpath="Pref/Area/Code">地震情報／細分区域</Type>
    </CodeDefine>
    <MaxInt>6-</MaxInt>
    <Pref>
     <Name>宮崎県</Name>
     <Code>45</Code>
     <MaxInt>6-</MaxInt>
     <Area>
      <Name>宮崎県南部平野部</Name>
      <Code>762</Code>
      <MaxInt>6-</MaxInt>
     </Area>
     <Area>
      <Name>宮崎県北部平野部</Name>
      <Code>760</Code>
      <MaxInt>5+</MaxInt>
     </Area>
    </Pref>
   </Observation>
  </Intensity>
  <Comments>
   <ForecastComment codeType="固定付加文">
    <Text>今後の情報に注意してください。</Text>
    <Code>0217</Code>
   </ForecastComment>
  </Comments>
 </Body>
</Report>
